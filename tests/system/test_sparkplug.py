"""The Sparkplug edge node, as Eclipse Tahu's decoder reads it."""

import json
import signal
import subprocess
import time
import unittest
from pathlib import Path
from typing import Any

from harness import BUILD, eventually
from mqtt_peers import Client
from test_mqtt import MqttCase, roof

TAHU = BUILD / "tahu/node_modules/sparkplug-payload"


@unittest.skipUnless(TAHU.exists(), "sparkplug-payload is not installed; `make test` fetches it")
class EdgeNode(MqttCase):
    def setUp(self) -> None:
        super().setUp()
        self.host = self.start_mosquitto()
        self.tahu = self.start("node", Path(__file__).with_name("tahu_lines.js"), TAHU, stdin=subprocess.PIPE,
                               stdout=subprocess.PIPE, text=True)
        self.taken = 0

    def convert(self, line: str) -> str:
        print(line, file=self.tahu.stdin, flush=True)
        return self.tahu.stdout.readline() if self.tahu.stdout else ""

    def start_node(self, **out: Any) -> subprocess.Popen:
        self.config: dict = roof() | {"mqtt": self.mqtt, "sparkplug_out": {"group": "solar", "node": "now", **out}}
        self.config["sites"][0].update(latitude=0, longitude=180 - time.time() % 86400 / 240)  # Noon.
        return self.start_daemon(self.config)

    def from_node(self) -> list[tuple[str, bytes]]:
        return [(topic.split("/")[2], payload) for topic, payload in self.host.in_order
                if topic.startswith("spBv1.0/solar/") and "NCMD" not in topic]

    def next(self, wanted: str, after_data: bool = False) -> dict:
        while True:
            kind, payload = eventually(lambda: self.from_node()[self.taken:])[0]
            self.taken += 1
            if kind != "DDATA" or not after_data:
                self.assertEqual(kind, wanted)
                return json.loads(self.convert(payload.hex()))

    def session_of(self, kind: str) -> int:
        message = self.next(kind, after_data=kind == "NDEATH")
        self.assertEqual(message.get("seq"), {"NBIRTH": 0, "NDEATH": None}[kind])
        self.assertEqual((message["metrics"][0]["name"], message["metrics"][0]["type"]), ("bdSeq", "Int64"))
        if kind == "NBIRTH":
            self.birth = self.next("DBIRTH")
        return message["metrics"][0]["value"]

    def test_births_name_every_tag_and_data_keeps_them_up_to_date(self) -> None:
        self.start_node()
        rebirth = self.next("NBIRTH")["metrics"][1]
        self.assertEqual((rebirth["name"], rebirth["value"], rebirth.get("alias")),
                         ("Node Control/Rebirth", False, None))
        birth = self.next("DBIRTH")
        tags = {metric["name"]: metric for metric in birth["metrics"]}
        names = {metric["alias"]: name for name, metric in tags.items()}
        self.assertEqual((birth["seq"], len(names)), (1, len(tags)))
        self.assertEqual([tags[name]["properties"]["engUnit"]["value"]
                          for name in ("fast/ghi/5s/p10", "fast/plant/5s/mean", "energy/tomorrow/p50")],
                         ["W/m2", "W", "Wh"])
        sequence = 1

        def follow() -> dict:
            nonlocal sequence
            data = self.next("DDATA")
            self.assertEqual(data["seq"], sequence := sequence + 1)
            for metric in data["metrics"]:
                known = tags[names[metric["alias"]]]
                self.assertFalse(metric.get("name"))
                self.assertGreater(metric["timestamp"], known["timestamp"])
                self.assertNotEqual(state_of(metric), state_of(known))
                known.update(metric)
            return tags

        def state_of(metric: dict) -> tuple:
            return metric["value"], metric["properties"]["Quality"]["value"]

        eventually(lambda: state_of(follow()["fast/ghi/5s/mean"])[1] == 500)
        self.assertEqual(state_of(tags["fast/ghi/observed"]), (None, 0))
        while not follow()["fast/ghi/observed"]["value"]:
            self.host.publish("sensors/roof/ghi", "654")
            self.assertLess(sequence, 90)
        self.assertEqual(state_of(tags["fast/ghi/observed"]), (654, 192))
        self.assertEqual(state_of(tags["fast/ghi/5s/mean"])[1], 192)

        late = Client(int(self.mqtt["url"].rsplit(":")[-1]))
        self.addCleanup(late.close)
        self.assertIn("DDATA", eventually(lambda: late.in_order)[0][0])  # Nothing was retained.

    def test_a_rebirth_keeps_the_session_and_a_new_tag_starts_another(self) -> None:
        daemon = self.start_node(targets=["plant"])
        self.assertEqual(self.session_of("NBIRTH"), 0)
        self.assertNotIn("fast/ghi/", str(self.birth))
        command = {"timestamp": 1, "metrics": [{"name": "Node Control/Rebirth", "type": "Boolean", "value": True}]}
        self.host.publish("spBv1.0/solar/NCMD/now", b"\xff\xff")
        self.host.publish("spBv1.0/solar/NCMD/now", bytes.fromhex(self.convert(json.dumps(command))))
        again = self.next("NBIRTH", after_data=True)
        self.assertEqual((again["seq"], again["metrics"][0]["value"], self.next("DBIRTH")["seq"]), (0, 0, 1))

        self.config["sites"][0]["forecasts"][0]["horizons"].append("1min")
        self.write_config(self.config)
        daemon.send_signal(signal.SIGHUP)
        self.assertEqual((self.session_of("NDEATH"), self.session_of("NBIRTH")), (0, 1))
        self.assertIn("fast/plant/1min/p50", str(self.birth))
        daemon.kill()
        self.assertEqual(self.session_of("NDEATH"), 1)

    def test_it_follows_its_primary_host_and_says_goodbye(self) -> None:
        def announce(online: bool, timestamp: int) -> None:
            self.host.publish("spBv1.0/STATE/scada", json.dumps({"online": online, "timestamp": timestamp}), True)

        daemon = self.start_node(primary_host="scada")
        self.host.publish("spBv1.0/STATE/scada", "ONLINE")
        self.assertIn('primary host "scada"', eventually(lambda: self.status()["problems"])[0]["message"])
        self.assertEqual(self.from_node(), [])
        announce(True, 2000)
        self.assertEqual(self.session_of("NBIRTH"), 0)
        announce(False, 1000)
        for _ in range(3):
            self.next("DDATA")
        announce(False, 2000)
        self.assertEqual(self.session_of("NDEATH"), 0)
        announce(True, 3000)
        self.assertEqual(self.session_of("NBIRTH"), 1)
        daemon.terminate()
        self.assertEqual(self.session_of("NDEATH"), 1)
        self.assertEqual(daemon.wait(), 0)
