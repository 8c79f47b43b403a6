"""Outside forecasts by HTTPS, file and MQTT, and the curve and energy that come of them."""

import http.server
import json
import math
import ssl
import subprocess
import threading
import time
from collections.abc import Callable
from datetime import datetime, timedelta, timezone
from typing import Any

import jsonschema
from harness import PROGRAM, eventually, output
from test_http import closed, schema
from test_mqtt import MqttCase

KEY = "s3cret+key/1"
Reply = tuple[int, dict[str, str], bytes]


def day(step: timedelta, peak: float) -> list[tuple[datetime, float]]:
    """Three days of a hazy sun on the equator at Greenwich."""
    start = datetime.now(timezone.utc).replace(minute=0, second=0, microsecond=0)
    times = [start + i * step for i in range(timedelta(days=3) // step)]
    return [(one, round(peak * max(-math.cos((one.hour + one.minute / 60) * math.pi / 12), 0) ** 2, 3))
            for one in times]


def rows(peak: float = 600) -> str:
    return json.dumps([{"time": one.isoformat(), "value": value} for one, value in day(timedelta(hours=1), peak)])


def open_meteo() -> dict:
    times, values = zip(*day(timedelta(minutes=15), 600))
    return {"utc_offset_seconds": 0,
            "minutely_15": {"time": [int(one.timestamp()) for one in times], "shortwave_radiation": values}}


def solcast() -> dict:
    return {"forecasts": [{"pv_estimate": kw, "pv_estimate10": kw / 2, "pv_estimate90": kw * 1.2, "period": "PT30M",
                           "period_end": one.strftime("%Y-%m-%dT%H:%M:%S.0000000Z")}
                          for one, kw in day(timedelta(minutes=30), 2.5)]}


def forecast_solar() -> dict:
    watts = {one.isoformat(): round(value) for one, value in day(timedelta(hours=1), 2500) if value}
    return {"result": {"watts": watts}, "message": {"code": 0}}


def bright_sky() -> dict:
    return {"weather": [{"timestamp": one.isoformat(), "solar": kwh} for one, kwh in day(timedelta(hours=1), 0.6)]}


# The first part of each service's path, its answer, and its keys in a configuration.
SERVICES: dict[str, tuple[str, Callable[[], dict], dict]] = {
    "open_meteo": ("/v1/forecast?", open_meteo, {"quantity": "ghi", "key_file": "key"}),
    "solcast": ("/rooftop_sites/1a-2b/", solcast, {"quantity": "pac", "resource_id": "1a-2b", "key_file": "key"}),
    "forecast_solar": ("/s3cret%2Bkey%2F1/estimate/", forecast_solar, {"quantity": "pac", "key_file": "key"}),
    "bright_sky": ("/weather?", bright_sky, {"quantity": "ghi"})}


class Weather(http.server.ThreadingHTTPServer):
    """Answers as each service does, unless `fault` gives another reply."""

    def __init__(self, context: ssl.SSLContext) -> None:
        super().__init__(("127.0.0.1", 0), WeatherRequest)
        self.socket = context.wrap_socket(self.socket, server_side=True)
        self.requests: list[tuple[str, str]] = []
        self.fault: Callable[[str, bytes], Reply] | None = None
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def handle_error(self, request: Any, client_address: Any) -> None:
        """The daemon hangs up on answers that are too long or too slow."""


class WeatherRequest(http.server.BaseHTTPRequestHandler):
    server: Weather

    def do_GET(self) -> None:
        self.server.requests.append((self.path, self.headers.get("Authorization", "")))
        [body] = [json.dumps(answer()).encode() for path, answer, _ in SERVICES.values() if self.path.startswith(path)]
        status, headers, body = self.server.fault(self.path, body) if self.server.fault else (200, {}, body)
        self.send_response(status)
        for name, value in ({"Content-Length": str(len(body))} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_: Any) -> None:
        pass


class OutsideCase(MqttCase):
    def site(self, *sources: dict) -> dict:
        array = {"pdc0": 4000, "surface_tilt": 5, "surface_azimuth": 180}
        return {"state_dir": "state", "sites": [{
            "id": "roof", "latitude": 0, "longitude": 0, "time_zone": "UTC+1",
            "sensors": [{"id": "ac", "quantity": "pac", "interval": "1s"}],
            "inverters": [{"id": "inv", "pac0": 4000, "meter": "ac", "arrays": [array]}],
            "forecasts": [{"id": "fast", "step": "1s", "horizons": ["5s"]}], "outside_forecasts": sources}]}

    def run_logged(self, config: dict) -> subprocess.Popen:
        self.log = self.folder / "log"
        return self.serving(self.start(PROGRAM, "--verbose", "run", "--config", self.write_config(config),
                                       stderr=self.enterContext(self.log.open("a"))))

    def sources_after(self, result: str, count: int = 1) -> list[dict]:
        def all_have_it() -> list[dict]:
            sources = self.status()["outside_forecasts"]
            return sources if all(one["counts"][result] >= count for one in sources) else []
        return eventually(all_have_it)


class Polling(OutsideCase):
    def setUp(self) -> None:
        super().setUp()
        (self.folder / "key").write_text(KEY + "\n")
        output("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes",
               "-subj", "/CN=weather", "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", "tls.key", "-out",
               "tls.crt", cwd=self.folder)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self.folder / "tls.crt", self.folder / "tls.key")
        self.weather = self.enterContext(Weather(context))
        self.addCleanup(self.weather.shutdown)

    def presets(self, *names: str, **keys: Any) -> dict:
        server = f"https://127.0.0.1:{self.weather.server_address[1]}"
        return self.site(*({"id": name, "service": name, "server": server, **SERVICES[name][2], **keys}
                           for name in names or SERVICES))

    def test_each_service_is_read_and_not_asked_again_after_a_restart(self) -> None:
        config = self.presets(ca_file="tls.crt")
        daemon = self.run_logged(config)
        self.assertEqual({one["state"] for one in self.sources_after("accepted")}, {"ok"})
        jsonschema.validate(self.status(), closed(schema("status")))
        output("promtool", "check", "metrics", input=self.get("/metrics")[1].decode())
        self.assertIn("apikey=s3cret%2Bkey%2F1", self.weather.requests[0][0])
        self.assertEqual([bearer for _, bearer in self.weather.requests], ["", f"Bearer {KEY}", "", ""])
        time.sleep(1)  # For the journal.
        daemon.kill()
        daemon.wait()
        self.run_logged(config)
        eventually(lambda: self.get_json("/api/v1/forecasts")[0]["seq"] > 2)
        self.assertEqual({one["state"] for one in self.status()["outside_forecasts"]}, {"ok"})
        self.assertEqual(len(self.weather.requests), 4)

    def test_faults_are_named_and_leave_the_last_forecast_standing(self) -> None:
        faults: dict[str, Callable[[str, bytes], Reply]] = {
            "refused": lambda path, _: (500, {}, f"<html>{path} failed, with {KEY}</html>".encode()),
            "malformed": lambda _, body: (200, {}, body[:200]),
            "too_large": lambda _, body: (200, {}, body + b" " * 2_000_000)}
        self.run_logged(self.presets(ca_file="tls.crt", every="1s", calls_per_day=1000))
        for result, fault in faults.items():
            self.weather.fault = None
            eventually(lambda: {one["state"] for one in self.status()["outside_forecasts"]} == {"ok"})
            self.weather.fault = fault
            for source in self.sources_after(result):
                self.assertEqual(source["state"], "failing")
                self.assertGreater(datetime.fromisoformat(source["reaches"]), datetime.now(timezone.utc))
        self.assertIn("HTTP 500", self.log.read_text())
        for file in [self.log, *(self.folder / "state").rglob("*")]:
            self.assertFalse(file.is_file() and b"s3cret" in file.read_bytes(), file)

    def test_a_429_is_heeded_over_a_restart(self) -> None:
        later = (datetime.now(timezone.utc) + timedelta(hours=1)).isoformat(timespec="seconds")

        def over_quota(path: str, _: bytes) -> Reply:
            if "estimate" in path:
                refusal = {"result": "Rate limit", "message": {"ratelimit": {"retry-at": later}}}
                return 429, {}, json.dumps(refusal).encode()
            if "rooftop" in path:
                return 429, {}, b'{"response_status": {"error_code": "TooManyRequests"}}'
            return 429, {"Retry-After": "3600"}, b"{}"

        self.weather.fault = over_quota
        config = self.presets(ca_file="tls.crt", every="1s")
        daemon = self.run_logged(config)
        self.sources_after("over_quota")
        daemon.terminate()
        daemon.wait()
        self.run_logged(config)
        eventually(lambda: self.get_json("/api/v1/forecasts")[0]["seq"] > 3)
        self.assertEqual(len(self.weather.requests), 4)

    def test_an_unknown_certificate_is_refused(self) -> None:
        self.run_logged(self.presets())
        self.sources_after("unreachable")
        eventually(lambda: "certificate" in self.log.read_text())
        self.assertEqual(self.weather.requests, [])

    def test_a_server_that_hangs_delays_no_tick_and_no_stop(self) -> None:
        released = threading.Event()
        self.addCleanup(released.set)
        self.weather.fault = lambda _, body: (200 if released.wait() else 500, {}, body)
        daemon = self.run_logged(self.presets("bright_sky", ca_file="tls.crt", timeout="5min"))
        eventually(lambda: self.weather.requests and self.get_json("/api/v1/forecasts")[0]["seq"] > 2)
        daemon.terminate()
        self.assertEqual(daemon.wait(90), 0)


class OtherWays(OutsideCase):
    def test_a_file_is_read_whenever_it_changes(self) -> None:
        self.run_logged(self.site({"id": "model", "quantity": "ghi", "interval": "1h", "label": "instant",
                                   "file": "model.json"}))
        self.sources_after("unreachable")
        (self.folder / "model.json").write_text(rows())
        self.sources_after("accepted")
        (self.folder / "model.json").write_text(rows(peak=2200))
        self.assertIn('"unit"', self.sources_after("wrong_unit")[0]["reason"])

    def test_a_topic_gives_a_curve_and_energy_on_every_output(self) -> None:
        client = self.start_mosquitto()
        client.publish("weather", rows(), retain=True)
        source = {"id": "model", "quantity": "ghi", "interval": "1h", "label": "instant", "topic": "weather"}
        self.connect(self.site(source) | {"mqtt_out": {"home_assistant": True}})
        self.sources_after("accepted")
        self.assertEqual(self.get("/api/v1/curve")[0], 503)

        def outlook() -> Any:
            sun_height = -math.cos(2 * math.pi * time.time() / 86400)  # Near enough, at this site.
            client.publish("sensors/roof/ac", str(max(2000 * (sun_height - 0.1), 0)))
            time.sleep(0.5)
            return self.get_json("/api/v1/outlook")
        [message] = eventually(outlook)
        jsonschema.validate(message, closed(schema("outlook")))
        tomorrow = message["energy"]["tomorrow"]
        self.assertTrue(tomorrow["start"].endswith("T23:00:00Z"))
        self.assertTrue(0 <= tomorrow["p10"] < tomorrow["p50"] < tomorrow["p90"] < 12 * 4000)
        eventually(lambda: "outlook/roof/" in client.heard and "energy/roof/tomorrow/p50" in client.heard)
        self.assertIn('nowcastd_energy_watthours{site="roof",period="tomorrow",figure="p10"}',
                      self.get("/metrics")[1].decode())

        evcc = self.get_json("/api/v1/curve?format=evcc&value=p10")
        self.assertEqual({*evcc[0]}, {"start", "end", "value"})
        self.assertGreaterEqual(len(evcc), 192)
        self.assertEqual([row["end"] for row in evcc[:-1]], [row["start"] for row in evcc[1:]])
        self.assertEqual({row["value"] for row in evcc if "T00:" in row["start"]}, {0})
        emhass = self.get_json("/api/v1/curve?format=emhass")["pv_power_forecast"]
        self.assertGreater(max(emhass.values()), 1000)
        self.assertIn(evcc[5]["start"], emhass)
