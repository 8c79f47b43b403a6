"""Polling, against pymodbus as the devices."""

import csv
import json
import re
import signal
import subprocess
import time
from typing import Any

import jsonschema
import zmq
from harness import PROGRAM, Case, eventually, free_port, output
from modbus_peers import Devices, Registers, cable, sunspec, words
from test_http import closed, schema


def smp(irradiance: int, scale: int = 0, flags: int = 0, mode: int = 1) -> Registers:
    return words(2, "HHhh", mode, flags, scale, irradiance)


def sensor(name: str, quantity: str, unit: int = 1, bus: str = "bus", **modbus: Any) -> dict:
    return {"id": name, "quantity": quantity, "interval": "1s", "modbus": {"bus": bus, "unit": unit, **modbus}}


def plant(buses: dict[str, str], *sensors: dict) -> dict:
    """It lies where it is noon, so that daylight is plausible whenever the test runs."""
    array = {"pdc0": 9000, "surface_tilt": 0, "surface_azimuth": 180}
    return {"modbus": [{"id": name, "url": url, "timeout": "300ms"} for name, url in buses.items()], "sites": [{
        "id": "roof", "latitude": 0, "longitude": 180 - time.time() % 86400 / 240, "sensors": sensors,
        "inverters": [{"id": "inv", "pac0": 8000, "arrays": [array]}],
        "forecasts": [{"id": "fast", "step": "1s", "horizons": ["5s"]}]}]}


class Polling(Case):
    def devices(self, units: dict[int, Registers], where: int | str, rtu: bool = False) -> Devices:
        devices = Devices(units, where, rtu)
        self.addCleanup(devices.close)
        return devices

    def over_tcp(self, units: dict[int, Registers]) -> tuple[Devices, dict[str, str]]:
        port = free_port()
        return self.devices(units, port), {"bus": f"tcp://127.0.0.1:{port}"}

    def status(self) -> dict:
        return self.get_json("/api/v1/status")[0]

    def values(self) -> dict[str, Any]:
        return {one["id"]: one["last_value"] and round(one["last_value"], 3) for one in self.status()["sensors"]}

    def count(self, index: int, result: str) -> int:
        return self.status()["modbus"][index]["counts"][result]

    def await_more(self, index: int, result: str, more: int = 1) -> None:
        before = self.count(index, result)
        eventually(lambda: self.count(index, result) >= before + more)

    def test_presets_give_the_manuals_examples_over_each_kind_of_bus(self) -> None:
        units = {1: smp(0x03E5), 2: smp(9123, scale=1, flags=8), 3: smp(91, scale=-1), 4: {2: 0x0001, 3: 0x7C4F},
                 5: {2: 0x4145, 3: 0x851E}, 6: words(0, "HHHHHHHhh", 8123, 0, 0, 35, 0, 0, 0, 412, -53),
                 7: words(0, "f", 640.5), 8: {0x1002: 0x0001, 0x1003: 0x7C4F}, 9: {10: 0x86A0, 11: 1, 12: 0xFFFE}}
        wanted = [(997, "ghi", 1, "kipp_smp"), (912.3, "ghi", 2, "kipp_smp"), (910, "dni", 3, "kipp_smp"),
                  (973.59, "ghi", 4, "hukseflux_sr05"), (12.345, "dhi", 5, "eko_ms80s"), (812.3, "ghi", 6, "imt_si"),
                  (3.5, "wind_speed", 6, "imt_si"), (41.2, "temp_module", 6, "imt_si"), (-5.3, "temp_air", 6, "imt_si"),
                  (640.5, "ghi", 7, "apogee_sp522"), (973.59, "ghi", 8, "hukseflux_sr05_pv")]
        line, gateway = self.enterContext(cable()), free_port()
        direct, buses = self.over_tcp(units)
        servers = [direct, self.devices(units, line.device_port, rtu=True), self.devices(units, gateway, rtu=True)]
        buses |= {"serial": f"rtu://{line.master_port}", "gateway": f"rtu+tcp://127.0.0.1:{gateway}"}
        sensors, values = [], {}
        for bus in buses:
            for index, (value, quantity, unit, device) in enumerate(wanted):
                sensors.append(sensor(f"{bus}{index}", quantity, unit, bus, device=device))
                values[f"{bus}{index}"] = value
        sensors.append(sensor("any", "pac", 9, register=10, type="uint32", word_order="low-first", scale=2,
                              scale_register=12))
        self.start_daemon(plant(buses, *sensors))

        eventually(lambda: None not in self.values().values())
        self.assertEqual(self.values(), values | {"any": 2000})
        self.assertEqual([server.functions for server in servers], [{3, 4}] * 3)
        self.assertEqual(self.get("/healthz")[0], 200)
        jsonschema.validate(self.status(), closed(schema("status")))

    def test_sunspec_models_are_found_wherever_they_lie(self) -> None:
        whole = sunspec(40000, (64001, 7, {}), (103, 50, {14: 4321, 15: 0, 31: 450, 32: 1, 38: 5}),
                        (121, 30, {2: 800, 22: 1}), (123, 24, {5: 6000, 9: 1, 23: -2}), (203, 105, {18: 123, 22: 1}),
                        (302, 5, {2: 870}), (307, 11, {2: -42, 5: 7}))
        floats = sunspec(0, (113, 60, words(22, "f", 2500.5) | {48: 4}), (123, 24, {5: 50, 9: 0, 23: 0}))
        der = sunspec(50000, (701, 153, {4: 4, 10: 77, 116: 2}), (702, 50, {2: 70, 45: 2}),
                      (704, 65, {14: 1, 15: 500, 54: -1}))
        devices, buses = self.over_tcp({1: whole, 2: floats, 3: der})
        wanted = [(4321, "pac", 1), (4500, "pdc", 1), (1, "throttled", 1), (4800, "pac_limit", 1), (870, "ghi", 1),
                  (-4.2, "temp_air", 1), (7, "wind_speed", 1), (2500.5, "pac", 2), (0, "throttled", 2),
                  (-1, "pac_limit", 2), (7700, "pac", 3), (1, "throttled", 3), (3500, "pac_limit", 3)]
        sensors = [sensor(f"{quantity}{unit}", quantity, unit, device="sunspec") for _, quantity, unit in wanted]
        self.start_daemon(plant(buses, *sensors, sensor("meter", "pac", device="sunspec", model=203),
                                sensor("share", "pac_limit", 3, device="sunspec") | {"unit": "%"},
                                sensor("dni", "dni", device="sunspec"), sensor("dhi", "dhi", 2, device="sunspec")))

        self.await_more(-1, "not_implemented", 2)
        self.assertEqual(self.values(), {f"{quantity}{unit}": value for value, quantity, unit in wanted}
                         | {"meter": 1230, "share": 4000, "dni": None, "dhi": None})
        self.assertIn("(1, 113, 123)", self.status()["modbus"][-1]["reason"])
        self.assertGreater(self.count(-2, "not_implemented"), 0)

        # As after an update of the firmware.
        devices.write(1, sunspec(40000, (101, 50, {14: 321, 15: 1})))
        eventually(lambda: self.values()["pac1"] == 3210)

    def test_each_fault_is_counted_by_its_reason(self) -> None:
        line = self.enterContext(cable())
        line.on_answer = lambda answer: answer[:-1] + bytes([answer[-1] ^ 1]) if answer[0] == 5 else answer
        units = {1: smp(500, flags=2), 2: smp(500, mode=5), 3: smp(-0x8000), 4: {100: 0}, 5: smp(500), 6: smp(500)}
        devices = self.devices(units, line.device_port, rtu=True)
        results = ["flagged", "flagged", "not_implemented", "exception", "bad_checksum", "ok", "timeout"]
        sensors = [sensor(f"s{unit}", "ghi", unit, device="kipp_smp") for unit in range(1, 8)]
        self.start_daemon(plant({"bus": f"rtu://{line.master_port}", "gone": "rtu:///dev/no-such-port"},
                                *sensors, sensor("far", "ghi", bus="gone", device="kipp_smp")))

        for index, result in enumerate([*results, "unreachable"]):
            eventually(lambda: self.count(index, result))
        self.assertEqual([name for name, value in self.values().items() if value], ["s6"])
        self.assertIn("/dev/no-such-port: No such file", self.status()["modbus"][-1]["reason"])
        self.assertEqual(devices.functions, {2, 4})
        self.assertRegex(self.get("/metrics")[1].decode(), r'modbus_polls_total.*"s5",result="bad_checksum"} [1-9]')

    def test_a_unit_and_a_bus_die_and_return_while_the_others_go_on(self) -> None:
        units = {1: smp(501), 2: smp(502), 3: smp(503), 4: smp(504), 5: smp(505), 6: smp(506)}
        devices, buses = self.over_tcp(units)
        self.start_daemon(plant(buses, *(sensor(f"s{unit}", "ghi", unit, device="kipp_smp") for unit in units)))
        devices.silent = {1, 2, 3, 4, 5}
        self.await_more(4, "timeout", 2)
        # Five time-outs are longer than a tick, so the sound unit keeps up only if it does not wait for them all.
        sound, silent = self.count(5, "ok"), self.count(4, "timeout")
        self.await_more(4, "timeout", 3)
        self.assertGreater(self.count(5, "ok") - sound, self.count(4, "timeout") - silent + 1)
        devices.silent = set()
        self.await_more(0, "ok")

        devices.close()
        self.await_more(5, "unreachable")
        self.devices({unit: smp(600) for unit in units}, devices.where)
        eventually(lambda: set(self.values().values()) == {600})

    def test_a_late_answer_is_not_taken_for_the_next(self) -> None:
        line = self.enterContext(cable())
        devices = self.devices({1: smp(500)}, line.device_port, rtu=True)
        self.start_daemon(plant({"bus": f"rtu://{line.master_port}"}, sensor("ghi", "ghi", device="kipp_smp")))
        self.await_more(0, "ok")
        held: list[bytes] = []

        def one_behind(answer: bytes) -> bytes:
            """Holds back one answer, and gives it in place of the next: the worst that lateness can do."""
            held.append(answer)
            if len(held) == 1:
                devices.write(1, smp(700))
            return {1: b"", 2: held[0]}.get(len(held), answer)

        line.on_answer = one_behind
        eventually(lambda: self.values()["ghi"] == 700)
        self.assertEqual((self.count(0, "timeout"), self.count(0, "bad_answer")), (1, 1))

    def test_forecasts_from_polls_equal_a_replay_of_the_journal_over_a_reload(self) -> None:
        devices, buses = self.over_tcp({1: smp(500)})
        config = plant(buses, sensor("ghi", "ghi", device="kipp_smp")) | {"state_dir": "state"}
        subscriber = self.enterContext(self.enterContext(zmq.Context()).socket(zmq.SUB))
        subscriber.setsockopt(zmq.RCVTIMEO, 90_000)
        subscriber.subscribe("forecast/roof/fast/ghi/")
        subscriber.connect(self.publish)
        daemon = self.start_daemon(config)
        live = []
        for step in range(8):
            devices.write(1, smp(500 + 37 * step))
            live.append(json.loads(subscriber.recv_multipart()[1]))
            if step == 3:
                daemon.send_signal(signal.SIGHUP)
        self.assertEqual(self.status()["sensors"][0]["counts"]["duplicate"], 0)
        daemon.terminate()
        self.assertEqual(daemon.wait(), 0)

        output(PROGRAM, "replay", self.folder / "state", "--out", self.folder / "out.csv")
        with (self.folder / "out.csv").open() as file:
            replayed = {row["issue_time"]: row for row in csv.DictReader(file) if row["target"] == "ghi"}
        self.assertGreater(live[-1]["observed"], 500 + 37 * 4)
        for forecast in live:
            row = replayed[forecast["issue_time"]]
            self.assertEqual((float(row["mean"]), float(row["p10"])),
                             (forecast["mean"][0], forecast["quantiles"]["p10"][0]))

    def test_listening_shows_raw_and_converted_values_and_a_port_that_is_taken(self) -> None:
        line = self.enterContext(cable())
        self.devices({1: smp(0x03E5)}, line.device_port, rtu=True)
        config = plant({"bus": f"rtu://{line.master_port}"}, sensor("ghi", "ghi", device="kipp_smp"))
        command = PROGRAM, "check", "--config", self.write_config(config), "--listen", "--duration", "3s"
        self.assertRegex(output(*command), re.compile(r"997\.0 W/m2.*5=03E5 4=0000.*unit 1 on bus, \d ok", re.S))
        self.start_daemon(config)
        self.await_more(0, "ok")
        self.assertIn("another program is using it", output(*command))

    def test_mistakes_in_the_configuration_are_named(self) -> None:
        mistakes: list[tuple[str, dict, str]] = [
                ("10.0.0.5", {"device": "kipp_smp"}, "modbus[0].url: write it like"),
                ("tcp://127.0.0.1", {"device": "kipp"}, "kipp_smp"),
                ("tcp://127.0.0.1", {"register": 5}, 'give the "register" and its "type"'),
                ("tcp://127.0.0.1", {"device": "kipp_smp", "scale": 2}, 'modbus.scale: the "device" sets this'),
                ("tcp://127.0.0.1", {"device": "sunspec", "model": 103}, "modbus.model: use one of 302"),
                ("tcp://127.0.0.1", {"register": 5, "type": "int16", "scale_register": 500}, "within 125"),
                ("rtu:///dev/ttyS9", {"device": "kipp_smp", "unit": 0}, "modbus.unit: use 1 to 247"),
                ("rtu:///dev/ttyS9", {"device": "kipp_smp", "bus": "met"}, 'modbus.bus: "met" is not')]
        for url, modbus, message in mistakes:
            path = self.write_config(plant({"bus": url}, sensor("ghi", "ghi", **modbus)))
            done = subprocess.run([PROGRAM, "check", "--config", path], capture_output=True, text=True)
            self.assertEqual(done.returncode, 2)
            self.assertIn(message, done.stderr)
