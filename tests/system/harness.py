"""Runs the built program on free loopback ports."""

import http.client
import json
import os
import socket
import subprocess
import tempfile
import time
import unittest
from collections.abc import Callable
from pathlib import Path
from typing import Any

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("NOWCASTD_BUILD", SOURCE / "build"))
PROGRAM = BUILD / "nowcastd"
HOSTILE = """<img src=x onerror="document.title='run'">\\&,"""


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def eventually(condition: Callable[[], Any], patience: float = 90) -> Any:
    """Returns the first result that is true. The limit only keeps a failing test from hanging."""
    limit = time.monotonic() + patience
    while not (result := condition()):
        assert time.monotonic() < limit, "it never happened"
        time.sleep(0.05)
    return result


def output(*command: Any, **options: Any) -> str:
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{command}: {done.stdout}{done.stderr}"
    return done.stdout


def plant(clock: str = "wall") -> dict:
    """A site with ramp risk, and with names that would do harm if they were taken for markup."""
    array = {"pdc0": 6000, "surface_tilt": 20, "surface_azimuth": 180}
    return {"clock": clock, "sites": [{
        "id": HOSTILE, "latitude": 35, "longitude": -106,
        "sensors": [{"id": name, "quantity": "ghi", "interval": "1s"} for name in ("=" + HOSTILE, "<!--<script>")],
        "points": [{"id": "point", "latitude": 35.001, "longitude": -106}],
        "inverters": [{"id": "inv", "pac0": 5000, "arrays": [array]}],
        "forecasts": [{"id": "fast", "step": "1s", "horizons": ["5s", "30s"],
                       "ramp": {"minimum": True, "drop": 0.2, "energy": True}}]}]}


class Case(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.port = free_port()
        self.publish, self.snapshot = (f"tcp://127.0.0.1:{free_port()}" for _ in range(2))

    def start(self, *command: Any, **options: Any) -> subprocess.Popen:
        process = self.enterContext(subprocess.Popen(command, stdout=options.pop("stdout", subprocess.DEVNULL),
                                                     **options))
        self.addCleanup(process.kill)
        return process

    def write_config(self, config: dict) -> Path:
        config = {"mqtt": {"url": f"tcp://127.0.0.1:{free_port()}"}, "http": {"listen": f"127.0.0.1:{self.port}"},
                  "zeromq": {"publish": self.publish, "snapshot": self.snapshot}, **config}
        (self.folder / "config.json").write_text(json.dumps(config))
        return self.folder / "config.json"

    def start_daemon(self, config: dict, program: Path = PROGRAM, **options: Any) -> subprocess.Popen:
        """With no broker, so its forecasts are stale."""
        return self.serving(self.start(program, "run", "--config", self.write_config(config),
                                       stderr=subprocess.DEVNULL, **options))

    def start_demo(self) -> subprocess.Popen:
        return self.serving(self.start(PROGRAM, "demo", "--publish", self.publish, "--duration", "10min",
                                       "--listen", f"127.0.0.1:{self.port}"))

    def serving(self, process: subprocess.Popen) -> subprocess.Popen:
        def has_forecast() -> bool:
            try:
                return b"issue_time" in self.get("/api/v1/forecasts")[1]
            except ConnectionError:
                return False
        eventually(has_forecast)
        return process

    def get(self, path: str, method: str = "GET") -> tuple[int, bytes]:
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=90)
        try:
            connection.request(method, path)
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def get_json(self, path: str) -> Any:
        status, body = self.get(path)
        assert status == 200, body
        return json.loads(body)
