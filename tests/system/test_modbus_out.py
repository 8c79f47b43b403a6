"""The Modbus server, against pymodbus as the master."""

import contextlib
import csv
import math
import signal
import socket
import struct
import subprocess
import textwrap
from datetime import datetime
from typing import Any

from harness import HOSTILE, PROGRAM, SOURCE, Case, eventually, free_port, output, plant
from modbus_peers import Devices
from pymodbus.client import ModbusTcpClient
from pymodbus.mei_message import ReadDeviceInformationRequest

LAYOUTS = {"uint16": ">H", "uint32": ">I", "float32": ">f"}
READ_STATUS = bytes.fromhex("0007 0000 0006 01 03 0065 0001")


def figure_in(message: dict, row: dict) -> Any:
    name, index = row["figure"], message["horizon_s"].index(int(row["horizon_s"]))
    if name.startswith("minimum_"):
        return message["minimum"][name.removeprefix("minimum_")][index]
    return (message["quantiles"] | message)[name][index]


class Server(Case):
    def configured(self, *blocks: dict, **out: Any) -> dict:
        self.modbus = free_port()
        first = {"address": 100, "site": HOSTILE, "forecast": "fast", "target": "plant"}
        config = plant()
        config["sites"][0]["longitude"] = 180 - datetime.now().timestamp() % 86400 / 240  # Noon.
        return config | {"modbus_out": {"listen": f"127.0.0.1:{self.modbus}", "blocks": [first, *blocks], **out}}

    def register_map(self, config: dict) -> list[dict]:
        text = output(PROGRAM, "check", "--config", self.write_config(config), "--registers")
        return list(csv.DictReader(text.splitlines()))

    def master(self) -> ModbusTcpClient:
        return self.enterContext(ModbusTcpClient("127.0.0.1", port=self.modbus, timeout=30))

    def raw_client(self) -> socket.socket:
        return self.enterContext(socket.create_connection(("127.0.0.1", self.modbus), timeout=90))

    @staticmethod
    def read(master: ModbusTcpClient, rows: list[dict]) -> list[Any]:
        first = int(rows[0]["address"])
        registers = master.read_holding_registers(first, int(rows[-1]["address"]) + 2 - first, slave=1).registers
        data = struct.pack(f">{len(registers)}H", *registers)
        return [struct.unpack_from(LAYOUTS[row["type"]], data, 2 * (int(row["address"]) - first))[0] for row in rows]

    def test_registers_hold_what_the_map_says_and_what_is_published(self) -> None:
        config = self.configured()
        rows = self.register_map(config)
        self.assertEqual([row["figure"] for row in rows[:5]], ["heartbeat", "status", "issue_time", "observed", "mean"])
        self.assertEqual(len(rows), 4 + 2 * 12)
        self.start_daemon(config)
        master = self.master()

        def of_one_tick() -> Any:
            values = self.read(master, rows)
            message = next(one for one in self.get_json("/api/v1/forecasts") if one["target"] == "plant")
            return values[2] == datetime.fromisoformat(message["issue_time"]).timestamp() and (values, message)

        values, message = eventually(of_one_tick)
        self.assertEqual((message["status"], values[1]), ("stale", 4))
        self.assertTrue(math.isnan(values[3]))
        self.assertGreater(values[4], 0)
        for row, value in list(zip(rows, values))[4:]:
            self.assertAlmostEqual(value, figure_in(message, row), delta=0.001, msg=row)
        eventually(lambda: self.read(master, rows)[0] > values[0])
        self.assertEqual(master.read_input_registers(101, 1, slave=77).registers, [4])

    def test_a_polled_device_is_all_that_the_days_energy_needs(self) -> None:
        config = self.configured({"address": 1000, "site": HOSTILE, "energy": True})
        self.addCleanup(Devices({1: {0: 8000}}, port := free_port()).close)
        config["modbus"] = [{"id": "met", "url": f"tcp://127.0.0.1:{port}"}]
        config["sites"][0]["sensors"][0]["modbus"] = {"bus": "met", "device": "imt_si"}
        rows = [row for row in self.register_map(config) if not row["forecast"]]
        self.start_daemon(config)
        master = self.master()
        values = eventually(lambda: (read := self.read(master, rows))[1] and read)
        energy = dict(zip((row["figure"] for row in rows), values))
        self.assertTrue(0 < energy["tomorrow/p10"] < energy["tomorrow/p90"] < 24 * 5000, energy)

    def test_the_worked_example_prints_the_map_in_the_docs(self) -> None:
        printed = output(PROGRAM, "check", "--config", SOURCE / "docs/examples/modbus.jsonc", "--registers")
        self.assertIn(textwrap.indent(f"```csv\n{printed}```", "   "), (SOURCE / "docs/modbus.md").read_text())

    def test_registers_stay_when_other_things_are_added(self) -> None:
        config = self.configured({"address": 300, "site": HOSTILE, "forecast": "fast", "target": "inv",
                                  "horizons": ["30s"], "figures": ["p10", "mean"]})
        forecast = config["sites"][0]["forecasts"][0]
        ramp = forecast.pop("ramp")
        forecast["quantiles"] = [10, 90]
        before = self.register_map(config)
        forecast.update(ramp=ramp, quantiles=[1, 5, 10, 50, 90], horizons=["5s", "30s", "1min"])
        config["modbus_out"]["blocks"].insert(0, {"address": 0, "site": HOSTILE, "energy": True})
        after = self.register_map(config)
        self.assertEqual([row for row in after if row in before], before)

        config["modbus_out"]["blocks"][0]["address"] = 90
        done = subprocess.run([PROGRAM, "check", "--config", self.write_config(config)], capture_output=True, text=True)
        self.assertIn("blocks[1].address: this block takes registers 100 to 177, and an earlier one 90 to 125",
                      done.stderr)

    def test_with_no_forecast_the_values_say_so(self) -> None:
        config = self.configured()
        rows = self.register_map(config)
        daemon = self.start_daemon(config)
        master = self.master()
        eventually(lambda: self.read(master, rows)[1])
        config["sites"][0]["forecasts"][0]["publish_every"] = "720h"
        config["sites"][0]["forecasts"][0]["id"] = config["modbus_out"]["blocks"][0]["forecast"] = "rare"
        self.write_config(config)
        daemon.send_signal(signal.SIGHUP)
        eventually(lambda: self.get("/api/v1/forecasts")[1].strip() == b"[]")
        values = self.read(self.master(), rows)
        self.assertEqual(values[1:3], [0, 0])
        self.assertTrue(all(map(math.isnan, values[3:])))

    def test_writes_and_bad_requests_are_refused(self) -> None:
        self.start_daemon(self.configured())
        master = self.master()
        refusals = [master.write_register(101, 7, slave=1), master.write_registers(104, [1, 2], slave=1),
                    master.write_coil(100, True, slave=1), master.execute(ReadDeviceInformationRequest(unit=1)),
                    master.read_holding_registers(99, 2, slave=1), master.read_holding_registers(150, 10, slave=1),
                    master.read_holding_registers(100, 0, slave=1), master.read_holding_registers(100, 126, slave=1)]
        self.assertEqual([refusal.exception_code for refusal in refusals], [1, 1, 1, 1, 2, 2, 3, 3])

    def test_clients_that_stall_flood_or_talk_nonsense_hold_up_no_other(self) -> None:
        self.start_daemon(self.configured())
        master = self.master()
        eventually(lambda: master.read_holding_registers(101, 1, slave=1).registers == [4])
        connection = master.socket
        halves = [self.raw_client() for _ in range(40)]
        halves[-1].sendall(READ_STATUS[:9])
        self.assertEqual(halves[0].recv(1), b"")
        browser = self.raw_client()
        browser.sendall(b"GET / HTTP/1.1\r\n\r\n")
        self.assertEqual(browser.recv(1), b"")
        flood = self.raw_client()
        flood.setblocking(False)
        with contextlib.suppress(OSError):
            flood.sendall(READ_STATUS * 50_000)

        self.assertEqual(master.read_holding_registers(101, 1, slave=1).registers, [4])
        self.assertIs(master.socket, connection)
        halves[-1].sendall(READ_STATUS[9:])
        self.assertEqual(halves[-1].recv(99), bytes.fromhex("0007 0000 0005 01 03 02 0004"))

    def test_only_listed_clients_get_in(self) -> None:
        self.start_daemon(self.configured(allow=["127.0.0.2/31", "::1"]))
        self.assertEqual(self.raw_client().recv(1), b"")
        with socket.create_connection(("127.0.0.1", self.modbus), 90, ("127.0.0.3", 0)) as listed:
            listed.sendall(READ_STATUS)
            self.assertEqual(len(listed.recv(99)), 11)
