"""The history and events, through the API."""

import contextlib
import csv
import json
import math
import shutil
import sqlite3
from datetime import datetime, timedelta
from statistics import fmean

import jsonschema
import zmq
from harness import SOURCE, eventually
from history_case import NAME, HistoryCase, site, tripped
from test_http import closed, schema


class History(HistoryCase):
    def changes_of(self, kind: str) -> list[tuple[str, str]]:
        return [(one["id"], one["state"]) for one in self.get_json("/api/v1/events") if one["kind"] == kind]

    def problems(self) -> list[str]:
        return [problem["code"] for problem in self.status()["problems"]]

    def test_a_replayed_day_agrees_with_the_replays_own_forecasts(self) -> None:
        out = self.folder / "out.csv"
        self.replay(self.rows)
        self.replay(self.rows, "--replace-state", "--out", out)  # Nothing may count twice.
        self.run_daemon()
        day = self.get_json("/api/v1/day?date=2026-06-15&target=inv1")
        self.assertEqual((day["start"], day["utc_offset_s"], day["spacing_s"]), ("2026-06-15T06:00:00Z", -21600, 60))

        truth = {datetime.fromisoformat(row["time"]): float(row["meter1"]) for row in self.between("15T06:01", "16T06")}
        with out.open() as file:
            said = {datetime.fromisoformat(row["issue_time"]) + timedelta(minutes=20): row
                    for row in csv.DictReader(file) if (row["target"], row["horizon_s"]) == ("inv1", "1200")}
        noon = datetime.fromisoformat("2026-06-15T19:00:00Z")
        at = day["time_ms"].index(1000 * noon.timestamp())
        self.assertAlmostEqual(day["observed"][at], truth[noon], delta=0.01)
        self.assertAlmostEqual(day["p10"][1][at], float(said[noon]["p10"]), delta=0.02)
        self.assertAlmostEqual(day["energy"], sum(truth.values()) / 60, delta=0.002 * day["energy"])
        scores = day["scores"][1]
        squares = sum((float(said[time]["mean"]) - power) ** 2 for time, power in truth.items())
        self.assertAlmostEqual(scores["rmse"], math.sqrt(squares / scores["n"]), delta=0.01 * scores["rmse"])

        days = self.get_json("/api/v1/days?count=4")
        self.assertEqual([(one["date"][8:], bool(one["energy"]), bool(one["day_ahead"])) for one in days],
                         [("13", False, False), ("14", True, False), ("15", True, True), ("16", True, True)])
        text = self.get("/api/v1/day?date=2026-06-15&target=inv1&format=csv")[1].decode()
        table = list(csv.DictReader(text.splitlines()))
        self.assertEqual((table[at]["site"], table[at]["local_time"], float(table[at]["p10_20min"])),
                         ("'" + NAME, "2026-06-15 13:00:00", day["p10"][1][at]))

        # As when a day has aged.
        with contextlib.closing(sqlite3.connect(self.state / "history.sqlite", timeout=90)) as database, database:
            database.execute("DELETE FROM bins WHERE tier = 0")
        coarse = self.get_json("/api/v1/day?date=2026-06-15&target=inv1")
        quarter = [noon - timedelta(minutes=i) for i in range(15)]
        self.assertAlmostEqual(coarse["mean"][1][coarse["time_ms"].index(1000 * noon.timestamp())],
                               fmean(float(said[time]["mean"]) for time in quarter), delta=0.02)

    def test_a_plant_that_lacks_a_small_meter_keeps_its_day(self) -> None:
        self.config["sites"][0]["inverters"][1]["pac0"] = 500
        rows = [row | {"meter2": ""} for row in self.between("14", "15T06")]
        self.replay(rows)
        self.run_daemon()
        energy = sum(float(row["meter1"]) for row in rows) / 60
        self.assertAlmostEqual(self.get_json("/api/v1/day?date=2026-06-14")["energy"], energy, delta=0.01 * energy)

    def test_a_trip_is_one_event_over_a_restart_and_a_change_of_horizons(self) -> None:
        self.replay(self.between("14", "16T17:00"))
        daemon = self.run_daemon()
        self.feed(tripped(self.between("16T17:00", "16T17:40")))
        eventually(lambda: self.changes_of("inverter") == [("inv2", "tripped")])
        self.assertIn(b'state="tripped"} 1', self.get("/metrics")[1])
        self.stop(daemon)

        self.config["sites"][0]["forecasts"][0]["horizons"] = ["10min", "20min"]
        subscriber = self.enterContext(self.enterContext(zmq.Context()).socket(zmq.SUB))
        subscriber.setsockopt(zmq.RCVTIMEO, 90_000)
        subscriber.subscribe("events/")
        subscriber.connect(self.publish)
        self.run_daemon()
        self.feed(tripped(self.between("16T17:40", "16T18:00")))
        self.feed(self.between("16T18:00", "16T18:30"))
        message = eventually(lambda: (one := json.loads(subscriber.recv_multipart()[1]))["kind"] == "inverter" and one)
        jsonschema.validate(message, closed(schema("event")))
        self.assertEqual((message["site"], message["state"], message["condition"]), (NAME, "ok", "tripped"))
        self.assertTrue(message["start"] < "2026-06-16T17:41" < "2026-06-16T18:00" <= message["end"], message)
        eventually(lambda: self.changes_of("inverter") == [("inv2", "ok"), ("inv2", "tripped")])
        self.assertEqual(self.get_json("/api/v1/day")["horizon_s"], [300, 600, 1200])

    def test_a_damaged_file_or_a_later_version_costs_only_history(self) -> None:
        self.replay(self.between("14", "15T17:00"))
        file = self.state / "history.sqlite"
        sound = file.read_bytes()
        cases = [(b"not a database" * 999, "history_damaged", "history.sqlite.damaged"),
                 (sound[:4096] + bytes(len(sound) - 4096), "history_damaged", "history.sqlite.damaged"),
                 (sound[:63] + b"\x02" + sound[64:], "history_unwritable", "history.sqlite")]
        for hour, (content, problem, kept) in enumerate(cases, 17):
            file.write_bytes(content)
            daemon = self.run_daemon()
            self.feed(self.between(f"15T{hour}:00", f"15T{hour + 1}:00"))
            eventually(lambda: problem in self.problems())
            self.assertEqual(self.get_json("/api/v1/forecasts")[0]["status"], "ok")
            self.assertIn(len(self.get_json("/api/v1/day")["observed"]), range(55, 85))
            self.stop(daemon)
            self.assertEqual((self.state / kept).read_bytes(), content)

    def test_the_history_of_version_1_opens_whole(self) -> None:
        self.state.mkdir()
        shutil.copy(SOURCE / "tests/fixtures/history-1/history.sqlite", self.state)
        self.config["sites"] = [site("mesa")]
        self.run_daemon()
        for route, expected in json.loads((SOURCE / "tests/fixtures/history-1/expected.json").read_text()).items():
            answer = self.get_json("/api/v1/" + route)
            pairs = zip(answer, expected, strict=True) if isinstance(expected, list) else [(answer, expected)]
            for got, wanted in pairs:
                self.assertEqual({key: got[key] for key in wanted}, wanted, route)

    def test_queries_are_limited_and_names_stay_text(self) -> None:
        self.replay(self.between("14", "15"))
        self.run_daemon()
        for query in ("events?limit=1001", "events?limit=-1", "events?from=noon", "days?count=401",
                      "day?date=today", "day?date=2026-02-30", "day?format=xml"):
            self.assertEqual(self.get("/api/v1/" + query)[0], 400, query)
        self.assertEqual(self.get("/api/v1/events?site=nowhere")[0], 404)
        self.assertEqual(self.get_json("/api/v1/day?target=%27%20OR%201%3D1--")["time_ms"], [])
        self.assertGreater(len(self.get_json("/api/v1/day")["time_ms"]), 500)
