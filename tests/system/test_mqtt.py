"""Brokers and devices as they come."""

import json
import subprocess
import time
from collections.abc import Callable
from datetime import datetime
from typing import Any

from harness import PROGRAM, Case, eventually, free_port
from mqtt_peers import Client, StrictBroker


def roof(*sensors: dict, **inverter: Any) -> dict:
    """Sensors are thermometers unless they say otherwise, since their readings are possible at any hour."""
    array = {"pdc0": 4000, "surface_tilt": 20, "surface_azimuth": 180}
    listed = [{"quantity": "temp_air", "interval": "1s", **one} for one in sensors]
    return {"sites": [{
        "id": "roof", "latitude": 35, "longitude": -106,
        "sensors": [*listed, {"id": "ghi", "quantity": "ghi", "interval": "1s"}],
        "inverters": [{"id": "inv", "pac0": 4000, "arrays": [array], **inverter}],
        "forecasts": [{"id": "fast", "step": "1s", "horizons": ["5s"]}]}]}


class MqttCase(Case):
    def start_mosquitto(self, settings: str = "") -> Client:
        port = free_port()
        self.mqtt: dict[str, Any] = {"url": f"tcp://127.0.0.1:{port}"}
        # Started by root, it would become a user who cannot read the test's files.
        (self.folder / "broker.conf").write_text(
            f"user root\nlistener {port} 127.0.0.1\nallow_anonymous true\n{settings}\n")
        self.broker_log = self.folder / "broker.log"
        self.broker = self.start("/usr/sbin/mosquitto", "-c", self.folder / "broker.conf",
                                 stderr=self.enterContext(self.broker_log.open("w")))
        eventually(lambda: "running" in self.broker_log.read_text())
        client = Client(port)
        self.addCleanup(client.close)
        return client

    def connect(self, config: dict, **mqtt: Any) -> subprocess.Popen:
        daemon = self.start_daemon({"mqtt": self.mqtt | mqtt, **config})
        eventually(lambda: self.status()["broker_connected"])
        return daemon

    def status(self) -> dict:
        return self.get_json("/api/v1/status")[0]

    def sensor_when(self, index: int, wanted: Callable[[dict], Any]) -> dict:
        return eventually(lambda: wanted(one := self.status()["sensors"][index]) and one)

    def problem(self, code: str) -> str:
        return "".join(one["message"] for one in self.status()["problems"] if one["code"] == code)


class Brokers(MqttCase):
    def check_refusals(self, version: str) -> None:
        # The first of one request, the middle of another, and one that is alone in the last.
        broker = self.enterContext(StrictBroker({"t/00", "t/10", "t/15"}))
        self.addCleanup(broker.shutdown)
        config = roof(*({"id": f"t{i}", "topic": f"t/{i:02}"} for i in range(16)))
        config["sites"][0]["sensors"][-1]["topic"] = "t/00/ghi"
        config["mqtt"] = {"url": f"tcp://127.0.0.1:{broker.server_address[1]}", "version": version}
        self.start_daemon(config)
        eventually(lambda: '"t/00" and 2 more' in self.problem("subscription_refused"))
        self.assertEqual(len(broker.granted), 14)
        self.assertFalse(self.status()["broker_connected"])
        code, body = self.get("/healthz")
        self.assertEqual(code, 503)
        self.assertIn("refuses a subscription", json.loads(body)["failures"][0])

        broker.forbidden = set()
        eventually(lambda: self.status()["broker_connected"] and not self.problem("subscription_refused"))
        self.assertEqual(len(broker.granted), 17)

    def test_filters_go_in_eights_and_refused_ones_are_shown_and_retried(self) -> None:
        self.check_refusals("3.1.1")

    def test_the_same_in_mqtt_5(self) -> None:
        self.check_refusals("5")

    def test_the_servers_keep_alive_is_heeded(self) -> None:
        self.start_mosquitto("max_keepalive 10\nlog_type all")
        self.connect(roof(), version="5")
        log = eventually(lambda: "PINGREQ from nowcastd" in (text := self.broker_log.read_text()) and text)
        self.assertNotRegex(log, "nowcastd.* has exceeded timeout")

    def test_a_denied_publish_is_shown_and_the_rest_goes_on(self) -> None:
        (self.folder / "acl").write_text(
            "topic read #\ntopic write status/#\ntopic write availability/#\ntopic write events/#\n")
        client = self.start_mosquitto(f"acl_file {self.folder / 'acl'}")
        self.connect(roof() | {"mqtt_out": {}}, version="5")
        eventually(lambda: 'denies messages on "forecast/roof/' in self.problem("publish_denied"))
        eventually(lambda: "publish_denied" in client.heard.get("status/roof/", [""])[-1])

    def test_a_message_under_several_filters_counts_once(self) -> None:
        client = self.start_mosquitto()
        topics = ("met/air", "met/+", "+/air", "last")
        self.connect(roof(*({"id": f"t{i}", "topic": topic} for i, topic in enumerate(topics))), version="5")
        client.publish("met/air", "21.5")
        client.publish("last", "1")
        self.sensor_when(3, lambda one: one["last_value"] == 1)
        self.assertEqual([sum(one["counts"].values()) for one in self.status()["sensors"][:3]], [1, 1, 1])

    def test_entities_are_available_while_either_daemon_is(self) -> None:
        client = self.start_mosquitto()
        for name in ("first", "standby"):
            self.port, self.publish, self.snapshot = free_port(), f"tcp://127.0.0.1:{free_port()}", "off"
            self.connect(roof() | {"mqtt_out": {"name": name, "home_assistant": True}})
        topic = "homeassistant/sensor/nowcastd/value-roof-fast-plant-status/config"
        # Each daemon announces it anew once it knows of the other.
        eventually(lambda: sum("availability_mode" in one for one in client.heard.get(topic, [])) >= 2)
        entity = json.loads(client.heard[topic][-1])
        self.assertEqual(entity["availability"], [{"topic": "availability/first"}, {"topic": "availability/standby"}])
        self.assertEqual(entity["availability_mode"], "any")
        self.assertNotIn("availability_topic", entity)

    def test_rows_cover_the_present_before_the_first_tick(self) -> None:
        config = roof()
        config["sites"][0]["forecasts"].append({"id": "slow", "step": "1h", "horizons": ["1h", "2h"]})
        started = time.time()
        self.start_daemon(config)
        rows = self.get_json("/api/v1/forecasts?forecast=slow&target=plant&format=rows")
        self.assertEqual([(row["horizon_s"], row["status"]) for row in rows], [(3600, "stale"), (7200, "stale")])
        self.assertLessEqual(datetime.fromisoformat(rows[0]["start"]).timestamp(), time.time())
        self.assertGreater(datetime.fromisoformat(rows[0]["end"]).timestamp(), started)

    def test_listening_takes_a_first_value_that_run_would_take(self) -> None:
        client = self.start_mosquitto()
        config = roof({"id": "air"}, {"id": "typo", "topic": "json", "payload": {"field": "tmep"}})
        config["sites"][0]["grace"] = "30s"
        path = self.write_config({"mqtt": self.mqtt, **config})
        check = self.start(PROGRAM, "check", "-c", path, "--listen", "--duration", "5s", text=True,
                           stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        eventually(lambda: self.broker_log.read_text().count(" as nowcastd") == 2)
        for _ in range(3):
            time.sleep(1.05 - time.time() % 1)
            client.publish("sensors/roof/air", "20")
            client.publish("json", '{"temp": 20}')
        report = check.communicate()[0]
        self.assertRegex(report, "roof/air +accepted")
        self.assertNotIn("late payload", report)
        self.assertIn("held no sensor's field\n  \"json\"", report)


class Devices(MqttCase):
    def test_each_preset_reads_its_product(self) -> None:
        limit, state = {"quantity": "pac_limit"}, {"quantity": "throttled"}
        shelly = {"method": "NotifyStatus", "params": {"em1:1": {"act_power": -12}}}
        cases: list[tuple[dict, str, Any, float]] = [
            ({"preset": "opendtu", "device": 116180212345}, "solar/116180212345/0/power", 12, 12),
            ({"preset": "opendtu", "prefix": "dtu"}, "dtu/ac/power", 12, 12),
            ({"preset": "opendtu", "device": "a", **limit}, "solar/a/status/limit_absolute", 800, 800),
            ({"preset": "ahoydtu", "device": "a"}, "inverter/a/ch0/P_AC", 12, 12),
            ({"preset": "ahoydtu", "device": "a", **limit}, "inverter/a/ch0/active_PowerLimit", 25, 1000),
            ({"preset": "victron", "device": "p"}, "N/p/system/0/Dc/Pv/Power", {"value": 12}, 12),
            ({"preset": "victron_pvinverter", "device": "p", "channel": 20}, "N/p/pvinverter/20/Ac/Power",
             {"value": 12}, 12),
            ({"preset": "victron_charger", "device": "p", "channel": 1, **state},
             "N/p/solarcharger/1/MppOperationMode", {"value": 2}, 0),
            ({"preset": "shelly", "device": "s", "channel": "em1:1"}, "s/events/rpc", shelly, 12),
            ({"preset": "shelly_status", "device": "s", "gain": 1}, "s/status/switch:0", {"apower": 12}, 12),
            ({"preset": "evcc"}, "evcc/site/pvPower", 12, 12),
            ({"preset": "fronius", "topic": "f"}, "f", {"Body": {"Data": {"Site": {"P_PV": 12}}}}, 12),
            ({"preset": "solar_assistant", "device": 1}, "solar_assistant/inverter_1/pv_power/state", 12, 12),
            ({"preset": "zigbee2mqtt", "device": "plug"}, "zigbee2mqtt/plug", {"power": 12}, 12),
            ({"preset": "chirpstack", "device": "e", "channel": "w"}, "application/7/device/e/event/up",
             {"object": {"w": 12}}, 12)]
        client = self.start_mosquitto()
        self.connect(roof(*({"id": f"s{i}", "quantity": "pac", **case[0]} for i, case in enumerate(cases))))
        for _, topic, payload, _ in cases:
            client.publish(topic, json.dumps(payload))
        self.sensor_when(len(cases) - 1, lambda one: one["last_value"])
        self.assertEqual([one["last_value"] for one in self.status()["sensors"][:-1]], [case[3] for case in cases])
        self.assertEqual(client.heard["R/p/keepalive"][0], "")

    def test_a_periodic_message_has_its_own_first_payload(self) -> None:
        client = self.start_mosquitto()
        self.connect(roof() | {"mqtt_out": {"home_assistant": True}},
                     periodic={"topic": "wake", "first_payload": "all", "payload": "changes", "every": "1s"})
        eventually(lambda: len(client.heard.get("wake", [])) >= 3)
        self.assertEqual(client.heard["wake"][:3], ["all", "changes", "changes"])

    def test_a_retained_limit_in_per_cent_is_of_the_inverter_that_names_it(self) -> None:
        client = self.start_mosquitto()
        for name, percent in (("own", "50"), ("all", "50"), ("none", "-1")):
            client.publish(f"sensors/roof/{name}", percent, retain=True)
        config = roof(*({"id": name, "quantity": "pac_limit", "unit": "%"} for name in ("own", "all", "none")),
                      limit="own")
        inverters = config["sites"][0]["inverters"]
        inverters.append({"id": "other", "pac0": 3000, "arrays": inverters[0]["arrays"]})
        self.connect(config)
        values = [self.sensor_when(i, lambda one: one["last_value"])["last_value"] for i in range(3)]
        self.assertEqual(values, [2000, 3500, -70])

    def test_null_an_unreachable_device_and_a_lost_broker_count_as_missing(self) -> None:
        client = self.start_mosquitto()
        sensor = {"id": "air", "topic": "air", "on_change": True, "payload": {"field": "t"},
                  "reachable": {"topic": "link", "field": "up", "values": ["yes"]}}
        self.connect(roof(sensor))
        for topic, payload in (("air", {"t": 5}), ("air", {"other": 1}), ("air", {"t": None}), ("link", {"up": "no"}),
                               ("air", {"t": 0}), ("link", {"rssi": 1}), ("air", {"t": 0}), ("link", {"up": "yes"}),
                               ("air", {"t": 7})):
            client.publish(topic, json.dumps(payload))
        counts = self.sensor_when(0, lambda one: one["last_value"] == 7)["counts"]
        self.assertEqual((counts["accepted"], counts["missing"]), (2, 4))
        self.broker.kill()
        self.sensor_when(0, lambda one: one["counts"]["missing"] == 5)

    def test_replay_reads_a_limit_in_per_cent_and_names_what_it_does_to_the_inverter(self) -> None:
        config = roof({"id": "pac", "quantity": "pac"}, {"id": "limit", "quantity": "pac_limit", "unit": "%"},
                      meter="pac", limit="limit")
        path = self.write_config(config)
        for percent, watts, named in ((25, 1000, True), (100, 2900, False)):
            rows = (f"2026-06-15T18:00:{s:02}Z,{850 + s % 3},{watts - s % 2},{percent}\n" for s in range(60))
            done = subprocess.run([PROGRAM, "replay", "-c", path, "-"], input="time,ghi,pac,limit\n" + "".join(rows),
                                  capture_output=True, text=True, check=True)
            self.assertEqual("roof/inv: " in done.stderr, named, done.stderr)

    def test_settings_that_cannot_work_are_refused_with_the_reason(self) -> None:
        cases: list[tuple[dict, str]] = [
            ({"topic": "$share/group/air"}, "leave out $share/"),
            ({"topic": "spBv1.0/a/+/b", "payload": {"format": "sparkplug", "field": "ghi"}, "on_change": True},
             "already stands"),
            ({"preset": "opendtu"}, "its quantities are pac, pdc, pac_limit"),
            ({"preset": "shelly", "quantity": "pac"}, "device"),
            ({"preset": "evcc", "quantity": "pac", "channel": 1}, "no use for it"),
            ({"preset": "evcc", "quantity": "pac", "prefix": "a/#"}, "prefix: use 1 to 256"),
            ({"device": "a"}, 'needs a "preset"'),
            ({"reachable": {"topic": "a/+"}}, "no wildcard"),
            ({"throttled_when": [1]}, '"quantity": "throttled"'),
            ({"quantity": "pac", "counter": True, "unit": "kW"}, "Wh, kWh, MWh")]
        for sensor, reason in cases:
            with self.subTest(reason):
                path = self.write_config(roof({"id": "s", **sensor}))
                done = subprocess.run([PROGRAM, "check", "-c", path], capture_output=True, text=True)
                self.assertNotEqual(done.returncode, 0)
                self.assertIn(reason, done.stderr)
