"""A simulated plant whose past has been replayed into a state, and whose present is fed."""

import csv
import io
import subprocess
from typing import Any

from harness import HOSTILE, PROGRAM, eventually, output
from test_mqtt import MqttCase

NAME = "=" + HOSTILE + "');--"
Rows = list[dict[str, str]]


def site(name: str) -> dict:
    array = {"pdc0": 6000, "surface_tilt": 20, "surface_azimuth": 180}
    sensors = [{"id": one, "quantity": quantity, "interval": "1min"}
               for one, quantity in (("ghi", "ghi"), ("meter1", "pac"), ("meter2", "pac"))]
    return {"id": name, "latitude": 35, "longitude": -106, "time_zone": "America/Denver", "sensors": sensors,
            "inverters": [{"id": f"inv{i}", "pac0": 5000, "meter": f"meter{i}", "arrays": [array]} for i in (1, 2)],
            "forecasts": [{"id": "minute", "step": "1min", "horizons": ["5min", "20min"],
                           "ramp": {"minimum": True, "drop": 0.2}}]}


class HistoryCase(MqttCase):
    """The rows run from local midnight on 14 June to the afternoon of the 16th."""

    def setUp(self) -> None:
        super().setUp()
        self.start_mosquitto()
        self.config: dict = {"clock": "data", "state_dir": "state", "mqtt": self.mqtt, "sites": [site(NAME)]}
        self.state = self.folder / "state"
        text = output(PROGRAM, "simulate", "-c", self.write_config(self.config), "-m", "clouds",
                      "--start", "2026-06-14T06:00:00Z", "--duration", "63h")
        self.rows = list(csv.DictReader(io.StringIO(text)))

    def between(self, start: str, end: str) -> Rows:
        """Both are like 16T18:00, in UTC."""
        return [row for row in self.rows if start <= row["time"][8:16] < end]

    def run_on(self, command: str, rows: Rows, *flags: Any) -> None:
        with (self.folder / "rows.csv").open("w") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
        output(PROGRAM, command, "-c", self.write_config(self.config), self.folder / "rows.csv", *flags)

    def replay(self, rows: Rows, *flags: Any) -> None:
        self.run_on("replay", rows, "--save-state", self.state, *flags)

    def feed(self, rows: Rows) -> None:
        self.run_on("feed", rows, "--speed", "0")
        eventually(lambda: self.status()["clock"] >= rows[-2]["time"])

    def run_daemon(self, **options: Any) -> subprocess.Popen:
        def is_up() -> bool:
            try:
                return self.get("/healthz")[0] == 200 or b"broker_connected\":true" in self.get("/api/v1/status")[1]
            except ConnectionError:
                return False

        daemon = self.start(PROGRAM, "run", "-c", self.write_config(self.config), stderr=subprocess.DEVNULL, **options)
        eventually(is_up)
        return daemon

    def stop(self, daemon: subprocess.Popen) -> None:
        daemon.terminate()
        self.assertEqual(daemon.wait(), 0)


def tripped(rows: Rows) -> Rows:
    return [row | {"meter2": "0"} for row in rows]
