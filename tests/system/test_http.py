"""What other tools read: HTTP, the schemas, and the examples."""

import json
import re
import socket
import subprocess
import sys
from datetime import datetime
from typing import Any

import jsonschema
import zmq
from harness import HOSTILE, PROGRAM, SOURCE, Case, eventually, output, plant


def schema(name: str) -> dict:
    return json.loads((SOURCE / "config/schemas" / f"{name}.schema.json").read_text())


def closed(part: Any) -> Any:
    """A message's schema allows new fields, but must list all that are sent today."""
    if not isinstance(part, dict):
        return part
    inner = {key: closed(value) for key, value in part.items()}
    return {"additionalProperties": False, **inner} if "properties" in part else inner


class Schemas(Case):
    def validate_published(self) -> None:
        with zmq.Context() as context, context.socket(zmq.SUB) as live:
            live.rcvtimeo = 90_000
            live.subscribe(b"")
            live.connect(self.publish)
            seen: set[str] = set()
            while not seen >= {"forecast", "status", "scores", "outlook"}:
                topic, body = live.recv_multipart()
                kind = topic.decode().split("/")[0].replace("events", "event")
                if kind not in seen:
                    jsonschema.validate(json.loads(body), closed(schema(kind)))
                seen.add(kind)

    def test_messages_of_the_demo(self) -> None:
        self.start_demo()
        self.validate_published()
        status = eventually(lambda: (one := self.get_json("/api/v1/status")[0])["clouds"]["speed_m_s"] and one)
        jsonschema.validate(status, closed(schema("status")))
        metrics = self.get("/metrics")[1].decode()
        for name in ("speed_meters_per_second", "from_degrees", "confidence_ratio", "warning_seconds", "probes"):
            self.assertIn(f'nowcastd_cloud_{name}{{site="demo"}} ', metrics)

    def test_a_site_with_no_cloud_field_says_so(self) -> None:
        self.start_daemon(plant())
        self.assertIsNone(self.get_json("/api/v1/status")[0]["clouds"])
        self.assertNotRegex(self.get("/metrics")[1].decode(), r"(?m)^nowcastd_cloud_")

    def test_messages_with_ramps_and_no_input(self) -> None:
        self.start_daemon(plant())
        with zmq.Context() as context, context.socket(zmq.REQ) as request:
            request.rcvtimeo = 90_000
            request.connect(self.snapshot)
            for prefix in ("forecast", "status", "scores"):
                request.send(prefix.encode())
                [reply] = request.recv_multipart()
                self.assertTrue(json.loads(reply))
                jsonschema.validate(json.loads(reply)[-1], closed(schema(prefix)))
                for message in self.get_json("/api/v1/" + prefix.replace("forecast", "forecasts")):
                    jsonschema.validate(message, closed(schema(prefix)))
            request.send(b"nothing")
            self.assertEqual(json.loads(request.recv()), [])

    def test_the_configuration_schema_takes_the_examples_and_no_unknown_key(self) -> None:
        example = re.sub(r"(^|\s)//.*", "", (SOURCE / "config/example.jsonc").read_text())
        for config in (json.loads(example), plant()):
            jsonschema.validate(config, schema("config"))
        self.assertRaises(jsonschema.ValidationError, jsonschema.validate, {**plant(), "clok": 1}, schema("config"))

    def test_the_shipped_schema_is_the_one_that_the_program_prints(self) -> None:
        printed = json.loads(output(PROGRAM, "check", "--schema"))
        jsonschema.Draft202012Validator.check_schema(printed)
        self.assertEqual(printed, schema("config"))

    def test_the_example_subscriber(self) -> None:
        self.start_daemon(plant())
        example = self.start(sys.executable, SOURCE / "docs/examples/subscriber.py", self.publish, self.snapshot,
                             stdout=subprocess.PIPE, text=True)
        assert example.stdout
        times: set[str] = set()
        while len(times) < 2:
            line = example.stdout.readline()
            self.assertRegex(line, r" in 30 s: \d+ to \d+ W.* \(stale\)")
            times.add(line.split()[0])


class Http(Case):
    def test_names_stay_text_in_the_metrics(self) -> None:
        self.start_daemon(plant())
        output("promtool", "check", "metrics", input=self.get("/metrics")[1].decode())

    def test_metrics_and_alert_rules_pass_promtool(self) -> None:
        self.start_demo()
        metrics = eventually(lambda: "nowcastd_coverage_ratio{" in (text := self.get("/metrics")[1].decode()) and text)
        output("promtool", "check", "metrics", input=metrics)
        self.assertRegex(metrics, r'nowcastd_samples_total\{site="demo",sensor="s1"\} [1-9]')
        self.assertRegex(metrics, r"nowcastd_tick_duration_seconds_count [1-9]")

        rules = SOURCE / "docs/examples/alerts.yml"
        output("promtool", "check", "rules", rules)
        for name in re.findall(r"nowcastd_\w+", rules.read_text()):
            self.assertRegex(metrics, rf"(?m)^# TYPE {name}\b")

    def test_rows_have_absolute_times(self) -> None:
        self.start_demo()
        rows = self.get_json("/api/v1/forecasts?target=plant&format=rows&value=p10")
        self.assertEqual([row["horizon_s"] for row in rows], [5, 15, 30, 60, 120, 300])
        for row in rows:
            start, end, issued = (datetime.fromisoformat(row[key]) for key in ("start", "end", "issue_time"))
            self.assertEqual(((end - issued).seconds, (end - start).seconds), (row["horizon_s"], 1))
            self.assertEqual(row["value"], row["p10"])
        self.assertEqual(self.get_json("/healthz")["status"], "ok")

    def test_bad_requests_are_told_what_is_wrong(self) -> None:
        self.start_daemon(plant())
        self.assertEqual(self.get_json("/api/v1/sites")[0]["id"], HOSTILE)
        for path, status, advice in [("/nothing", 404, "/api/v1/"), ("/../etc/passwd", 404, "try /"),
                                     ("/api/v1/sight", 404, "lists the routes"), ("/%ff%00", 404, "there is no"),
                                     ("/api/v1/status?site=x", 404, 'no site "x"'),
                                     ("/api/v1/scores?forecast=x", 404, 'no forecast "x"'),
                                     ("/api/v1/forecasts?taget=inv", 400, "use site, forecast, target"),
                                     ("/api/v1/forecasts?target=", 400, "one value"),
                                     ("/api/v1/forecasts?format=rows&value=p11", 400, 'no "p11"'),
                                     ("/api/v1/history", 400, "name one site")]:
            answer = self.get(path)
            self.assertEqual(answer[0], status, path)
            self.assertIn(advice, json.loads(answer[1])["error"])
        self.assertEqual(self.get("/api/v1/sites", "POST")[0], 405)
        status, body = self.get("/healthz")
        self.assertEqual((status, json.loads(body)["failures"]), (503, ["a broker is not connected"]))

    def test_slow_and_many_clients_hold_up_nothing(self) -> None:
        daemon = self.start_daemon(plant())
        before = self.get_json("/api/v1/forecasts?target=inv")[0]["seq"]
        # Far more than are kept: some never finish asking, and some never read.
        clients = [self.enterContext(socket.create_connection(("127.0.0.1", self.port))) for _ in range(700)]
        for number, client in enumerate(clients[-200:]):
            client.sendall(b"GET /chart.js HTTP/1.1\r\nHost: x\r\n" + (b"\r\n" if number % 2 else b""))
        self.assertIn(b"failures", self.get("/healthz")[1])
        clients[-2].setblocking(False)
        self.assertRaises(BlockingIOError, clients[-2].recv, 1)  # So the answer did not wait for it to time out.
        eventually(lambda: self.get("/api/v1/forecasts?target=inv")[0] == 200)
        eventually(lambda: self.get_json("/api/v1/forecasts?target=inv")[0]["seq"] > before + 1)
        daemon.terminate()
        self.assertEqual(daemon.wait(), 0)

    def test_a_port_that_is_taken_is_refused(self) -> None:
        self.start_daemon(plant())
        config = self.write_config({**plant(), "zeromq": {"publish": "tcp://127.0.0.1:*", "snapshot": "off"}})
        second = subprocess.run([PROGRAM, "run", "--config", config], capture_output=True, text=True)
        self.assertEqual(second.returncode, 1)
        self.assertIn("change http.listen", second.stderr)
