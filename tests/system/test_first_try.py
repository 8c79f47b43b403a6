"""A file or a broker, and no configuration."""

import csv
import io
import json
import re
import shlex
import subprocess
import time
import unittest
import zipfile
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import openpyxl
from harness import PROGRAM, SOURCE, output
from test_mqtt import MqttCase

PLACE = ["--latitude", "48.1", "--longitude", "11.6"]
EXPORTS = SOURCE.parent / "shared/samples/exports"
Row = tuple[datetime, float, float, float]


def replay(*arguments: Any) -> subprocess.CompletedProcess:
    return subprocess.run([PROGRAM, "replay", *arguments], capture_output=True, text=True)


class Files(MqttCase):
    def simulated(self, start: str = "2026-06-14", days: int = 6, minutes: int = 15) -> list[Row]:
        """The end of each mean in Munich's time, GHI, and the power of a roof to the west and one to the south."""
        sensors = [{"id": name, "quantity": quantity, "interval": f"{minutes}min", "label": "end"}
                   for name, quantity in (("ghi", "ghi"), ("west", "pac"), ("south", "pac"))]
        inverters = [{"id": f"{name}_", "pac0": 9000, "meter": name,
                      "arrays": [{"pdc0": pdc0, "surface_tilt": 30, "surface_azimuth": azimuth}]}
                     for name, pdc0, azimuth in (("west", 8000, 255), ("south", 5000, 180))]
        config = self.write_config({"sites": [{"id": "s", "latitude": 48.1, "longitude": 11.6, "sensors": sensors,
                                               "inverters": inverters}]})
        text = output(PROGRAM, "simulate", "-c", config, "-m", "clouds", "--start", start, "--duration", f"{days}d")
        return [(datetime.fromisoformat(row["time"]).astimezone(ZoneInfo("Europe/Berlin")).replace(tzinfo=None),
                 float(row["ghi"]), float(row["west"]), float(row["south"]))
                for row in csv.DictReader(io.StringIO(text))]

    def write(self, heading: str, rows: list[Row], line: Callable[..., str], tail: str = "") -> Path:
        (self.folder / "data.csv").write_text(heading + "".join(line(*row) + "\n" for row in rows) + tail)
        return self.folder / "data.csv"

    def configured(self, file: Path, *flags: str) -> dict:
        written = self.folder / "site.json"
        written.unlink(missing_ok=True)
        self.done = replay(file, *PLACE, *flags, "--write-config", written)
        self.assertEqual(self.done.returncode, 0, self.done.stderr)
        config = json.loads(written.read_text())
        return config["sites"][0] | config.get("files", {})

    def test_a_plant_is_found_under_a_tall_heading_and_its_zone_from_the_sun(self) -> None:
        heading = ("Plant report\n;Mast;Mast;Roof A;Roof B;Meter;Model\n"
                   "Datum/Zeit;Globalstrahlung;Globalstrahlung max;Pac;Pac;Pac gesamt;Prognose GHI\n"
                   ";W/m²;W/m²;kW;kW;kW;W/m²\n")
        file = self.write(heading, self.simulated("2026-10-21", 10), lambda time, ghi, west, south: (
            f"{time:%d.%m.%Y %H:%M};" + f"{ghi};{ghi * 1.2};{west / 1000:.4f};{south / 1000:.4f};"
            f"{(west + south) / 1010:.4f};{ghi / 2}".replace(".", ",")), "Summe;1;2;3;4;5;6\n")
        site = self.configured(file, "--report", str(self.folder / "report.html"))
        self.assertEqual(site["time_zone"], "Europe/Berlin")
        self.assertEqual([(one["column"], one["quantity"], one["label"]) for one in site["sensors"]],
                         [("Globalstrahlung", "ghi", "end"), ("Roof A Pac", "pac", "end"),
                          ("Roof B Pac", "pac", "end")])
        for inverter, pdc0, azimuth in zip(site["inverters"], (8000, 5000), (255, 180)):
            # Under the low sun of ten autumn days, a steeper plane can pass for a larger one.
            self.assertAlmostEqual(inverter["arrays"][0]["pdc0"], pdc0, delta=0.2 * pdc0)
            self.assertAlmostEqual(inverter["arrays"][0]["surface_azimuth"], azimuth, delta=12)
            self.assertAlmostEqual(inverter["arrays"][0]["surface_tilt"], 30, delta=12)
        for said in ("the sum of the others", "a statistic", "modelled", "1 row of totals"):
            self.assertIn(said, self.done.stderr)
            self.assertIn(said, (self.folder / "report.html").read_text())

    def test_start_stamps_counters_and_units_are_seen(self) -> None:
        hourly = self.simulated(minutes=60)
        file = self.write("time,Energy (Wh)\n", hourly, lambda time, _, __, wh: f"{time - timedelta(hours=1)},{wh}")
        self.assertEqual(self.configured(file, "--timezone", "Europe/Berlin")["sensors"][0]["label"], "start")

        totals = [(time, 0.0, 0.0, sum(row[3] for row in hourly[:i + 1])) for i, (time, *_) in enumerate(hourly)]
        file = self.write("time,Yield kWh\n", totals, lambda time, _, __, wh: f"{time}+02:00,{9000 + wh / 1000:.3f}")
        self.assertTrue(self.configured(file)["sensors"][0]["counter"])
        self.assertIn(f"peak {max(row[3] for row in hourly):.0f} W", self.done.stderr)

        file = self.write("time,GHI\n", self.simulated(minutes=5), lambda time, ghi, *_: f"{time}+02:00,{ghi / 1000}")
        self.assertEqual(self.configured(file)["sensors"][0]["unit"], "kW/m2")

    def test_rows_by_device_and_files_with_no_header(self) -> None:
        rows = self.simulated()
        file = self.write("DATE_TIME,PLANT,KEY,DC_POWER,AC_POWER\n", rows, lambda time, _, west, south:
                          f"{time},7,a1,{west * 1.03},{west}\n{time},7,b2,{south * 1.03},{south}")
        site = self.configured(file)
        self.assertEqual((site["sensor_column"], site["value_column"], len(site["inverters"])), ("KEY", "AC_POWER", 2))

        file = self.write("", rows, lambda time, ghi, west, _: f"{time:%Y %m %d %H %M}  OK {west:8.1f} {ghi:7.1f}")
        site = self.configured(file, "--time-column", "1,2,3,4,5", "--column", "ghi=8", "--column", "pac=7")
        self.assertEqual([one["quantity"] for one in site["sensors"]], ["pac", "ghi"])

    def test_headings_in_comments_under_facts_and_between_spaces(self) -> None:
        rows = self.simulated(minutes=60)
        peak = max(rows, key=lambda row: row[1])
        for heading, line in [
                ("P = Air (in 0.1 hPa)\nQ = Light (in W/m2) by the hour\n\n# STN,YYYYMMDD,HH,P,Q\n\n",
                 "7,{0:%Y%m%d},{0.hour},{2},{1}"),
                ("Name,Latitude,Longitude,Temperature units\nMast,48.1,11.6,c\nDate,Time,Flag,GHI\n",
                 "{0:%Y-%m-%d},{0:%H:%M},0,{1}"),
                ("From,To,Height\n2020-01-01 00:00,2021-01-01 00:00,3\n2021-01-01 00:00,2027-01-01 00:00,4\n"
                 "Date,Time,GHI\n", "{0:%Y-%m-%d},{0:%H:%M},{1}"),
                ("station,termin,GHI\n", "392,{0:%Y%m%d%H%M%S},{1}"),
                ("Model,X-1\nSerial,A2\n,Mean\nDate/Time,watts-per-meter-sq\n", "{0:%Y%m%d-%H:%M:%S},{1}"),
                (f"{'Solar':>24} Hi Solar\nDate       Time     Rad.     Rad.\n{33 * '-'}\n",
                 "{0:%Y-%m-%d %H:%M} {1:7.1f}     1500")]:
            with self.subTest(heading):
                site = self.configured(self.write(heading, rows, line.format))
                self.assertEqual([one["quantity"] for one in site["sensors"]], ["ghi"])
                found = re.findall(r"peak ([\d.]+) W/m2 at (\S{16})", self.done.stderr)[0]
                self.assertAlmostEqual(float(found[0]), peak[1], delta=0.1)
                self.assertEqual(found[1], f"{peak[0] - timedelta(hours=2):%Y-%m-%dT%H:%M}")

    def test_an_altitude_in_feet(self) -> None:
        file = self.write("# ELEVATION [ft]: 2000\ntime,ghi\n", self.simulated(days=2), "{}+02:00,{}".format)
        self.assertAlmostEqual(self.configured(file)["altitude"], 609.6, delta=0.5)

    def test_little_sun_settles_no_zone_in_silence(self) -> None:
        rows = self.simulated()
        shifted = "time,ghi\n", lambda time, ghi, *_: f"{time + timedelta(hours=6)},{ghi}"
        self.assertEqual(self.configured(self.write(shifted[0], rows, shifted[1]))["time_zone"], "UTC+8")
        self.assertNotIn("little sun", self.done.stderr)
        self.assertIn("--timezone ZONE", replay(self.write(shifted[0], rows[:96], shifted[1]), *PLACE).stderr)

        one_day = self.write("time,ghi\n", rows, lambda time, ghi, *_: f"{time},{ghi if time.day == 14 else 0}")
        self.assertEqual(self.configured(one_day)["time_zone"], "Europe/Berlin")
        self.assertIn("little sun", self.done.stderr)

    def test_what_is_open_is_asked_at_once_with_a_line_to_copy(self) -> None:
        file = self.write("time,power\n", self.simulated("2026-06-05", 1)[36:52],
                          lambda time, _, west, __: f"{time:%d/%m/%Y %H:%M},{west / 1000:.4f}")
        asked = replay(file, *PLACE)
        self.assertEqual(asked.returncode, 2)
        command = shlex.split(asked.stderr.splitlines()[-1].replace("ZONE", "Europe/Berlin"))
        self.assertEqual(command[-6:], ["--date-order", "day-first", "--timezone", "Europe/Berlin", "--unit", "kW"])
        self.assertIn("plant pac in W", output(*command))

    def test_an_unnamed_column_that_fits_no_sky_is_asked_about(self) -> None:
        file = self.write("time,Quantity\n", self.simulated(), lambda time, *row: f"{time}+02:00,{row[2] / 1000}")
        asked = replay(file, *PLACE)
        self.assertEqual((asked.returncode, asked.stderr.split()[-2:]), (2, ["--unit", "UNIT"]))
        self.assertEqual(self.configured(file, "--unit", "kW")["sensors"][0]["quantity"], "pac")

    def test_times_of_day_need_a_date(self) -> None:
        file = self.write("Date,Power\n", self.simulated(days=1), "{0:%H:%M},{2}".format)
        self.assertIn("is a time of day with no date", replay(file, *PLACE).stderr)

    def test_a_wrong_zone_and_a_night_are_refused(self) -> None:
        rows = self.simulated()
        wrong = replay(self.write("time,ghi\n", rows, lambda time, ghi, *_: f"{time},{ghi}"), *PLACE,
                       "--timezone", "UTC-5")
        self.assertEqual(wrong.returncode, 2)
        self.assertIn("would in Europe/Berlin", wrong.stderr)
        mirrored = replay(self.folder / "data.csv", "--latitude=48.1", "--longitude=-11.6", "--timezone=Europe/Berlin")
        self.assertIn("would at longitude 11.6", mirrored.stderr)
        night = replay(self.write("time,ghi\n", rows[:5], lambda time, ghi, *_: f"{time}+02:00,{ghi}"), *PLACE)
        self.assertEqual(night.returncode, 2)
        self.assertIn("with the sun over 5° up", night.stderr)

    def test_a_workbook_reads_as_its_csv_does_within_a_limit(self) -> None:
        rows = self.simulated(days=2)
        book = openpyxl.Workbook()
        book.worksheets[0].append(["Notes"])
        sheet = book.create_sheet("Data")
        for row in [["Mast 1"], [], ["Date", "Time", None, "GHI (W/m²)"],
                    *([time.date(), time.time(), None, ghi] for time, ghi, *_ in rows), ["Total", None, None, "=1+1"]]:
            sheet.append(row)
        book.save(self.folder / "data.xlsx")
        plain = self.write("time,GHI\n", rows, lambda time, ghi, *_: f"{time},{ghi}")
        found, expected = (output(PROGRAM, "replay", one, *PLACE, "--out", "-")
                           for one in (self.folder / "data.xlsx", plain))
        self.assertEqual(found, expected)

        with zipfile.ZipFile(self.folder / "huge.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr("xl/worksheets/sheet1.xml", b" " * (257 << 20))
        self.assertIn("more than the limit of 256 MiB", replay(self.folder / "huge.xlsx", *PLACE).stderr)

    def test_init_from_a_file_gives_the_first_try_again(self) -> None:
        file = self.write("time,ghi,pac\n", self.simulated(), lambda time, ghi, west, _: f"{time},{ghi},{west}")
        output(PROGRAM, "init", file, *PLACE, "--out", self.folder / "site.jsonc")
        self.assertIn("// CHECK", (self.folder / "site.jsonc").read_text())
        self.assertEqual(replay("-c", self.folder / "site.jsonc", file).stdout, replay(file, *PLACE).stdout)

    def test_init_from_a_broker_gives_sensors_that_are_then_heard(self) -> None:
        client = self.start_mosquitto()

        def while_publishing(*command: Any) -> str:
            process = self.start(PROGRAM, *command, "--duration", "5s", stdout=subprocess.PIPE, text=True,
                                 stderr=subprocess.DEVNULL)
            second = int(time.time())
            while process.poll() is None:
                second += 1
                time.sleep(max(second - time.time(), 0))
                client.publish("mast/ghi", "0")
                client.publish("roof/battery/power", "250")
                client.publish("roof/data", json.dumps({"ts": second, "ac": {"power_kw": 0, "voltage": 231}}))
                client.publish("line", f"weather,mast=1 air_temp=21.5,rh=40i {second}")
            assert process.stdout
            return process.stdout.read()

        text = while_publishing("init", "--broker", self.mqtt["url"], *PLACE)
        [site] = json.loads(re.sub(r"(?m)^\s*//.*", "", text))["sites"]
        self.assertEqual([(one["topic"], one["quantity"], one["interval"], one.get("unit")) for one in site["sensors"]],
                         [("line", "temp_air", "1s", None), ("mast/ghi", "ghi", "1s", None),
                          ("roof/data", "pac", "1s", "kW")])
        self.assertRegex(text, r'// Left out: "roof/battery/power".*not production')
        (self.folder / "site.jsonc").write_text(text)
        heard = while_publishing("check", "-c", self.folder / "site.jsonc", "--listen")
        self.assertEqual(len(re.findall(r"site/\w+ +(accepted|late) ", heard)), 3, heard)


@unittest.skipUnless(EXPORTS.exists(), "the public exports are not in ../shared/samples/exports")
class Exports(unittest.TestCase):
    def test_each_gives_its_quantities_and_the_peak_of_the_first(self) -> None:
        for name, flags, quantities, peak in [
                ("midc-tilted.csv", "39.74 -105.17", "ghi poa_global", "938.031"),
                ("captest.csv", "30.27 -97.74 UTC-6", 4 * "poa_global " + "ghi ghi" + 8 * " pac", "1358.3"),
                ("rmis.csv", "39.74 -105.17", "dhi dni ghi poa_global", "160.743 W/m2 at 2019-02-01T16:20"),
                ("rmis-weather.csv", "39.74 -105.17", "dhi dni ghi poa_global", "79.9988 W/m2 at 2022-01-02T18:40"),
                ("serf-power.csv", "39.74 -105.17", "pac", "4546.8 W"),
                ("enphase-energy.csv", "52 5", "pac", "2419 W at 2024-06-13T13:00"),
                ("chronograf-counter.csv", "52 5", "pac", "5900 W"),
                ("sma-webui.csv", "51 5 Europe/Amsterdam", "pac", "7184 W"),
                ("alsoenergy.csv", "30.27 -97.74 UTC-6", 2 * "poa_global " + "ghi ghi" + 8 * " pac", "1358.3"),
                ("danfoss-power.txt", "45 7.7 Europe/Rome", "pac", "126426 W"),
                ("pvdaq-power.csv", "36.2 -115.2", "pac", "36200 W at 2020-01-01T20:45"),
                ("pvod.csv", "38.2 114.1", "ghi dhi", "972 W/m2 at 2019-03-07T04:30"),
                ("tmy3.csv", "", "ghi dni dhi", "524 W/m2 at 1988-01-13T18:00"),
                ("solaranywhere.csv", "", "ghi dni dhi", "42 W/m2 at 2021-01-01T13:30"),
                ("toa5-tilt.dat", "78.21 15.61", "ghi", "528.4 W/m2 at 2024-04-21T12:00"),
                ("dwd-10min.txt", "52.13 7.7", "dhi ghi", "288.333"),
                ("pvsyst.csv", "30.27 -97.74", "poa_global ghi pac", "838.51 W/m2 at 1990-01-13T17:00"),
                ("midc-short-header.txt", "26.3 -98.17", "dni ghi dhi", "941.453 W/m2 at 2019-11-15T17:58"),
                ("cams.csv", "", "ghi dhi dni", "815.358"),
                ("pvgis.csv", "", "poa_global", "35.2 W/m2 at 2016-01-01T08:10"),
                ("surfrad.dat", "", "ghi dni dhi", "580.3 W/m2 at 2016-01-01T19:10"),
                ("solrad.dat", "", "ghi dni dhi", "104.5 W/m2 at 2019-02-25T00:00"),
                ("crn.txt", "", "ghi", "430 W/m2 at 2020-07-06T13:10"),
                ("srml.txt", "44.05 -123.07", "ghi dni dni", "118 W/m2 at 2018-01-01T20:54")]:
            with self.subTest(name):
                given = zip(("--latitude", "--longitude", "--timezone"), flags.split())
                done = replay(EXPORTS / name, *map("=".join, given))
                self.assertEqual(done.returncode, 0, done.stderr)
                found = re.findall(r'"  +(\w+)[, ].*; peak (.*)', done.stderr)
                self.assertEqual(" ".join(quantity for quantity, _ in found), quantities)
                self.assertTrue(found[0][1].startswith(peak), found[0])

    def test_an_empty_column_of_ghi_is_named(self) -> None:
        done = replay(EXPORTS / "dwd-poi.csv", *PLACE)
        self.assertEqual(done.returncode, 2)
        self.assertRegex(done.stderr, r"Empty: .*Globalstrahlung \(letzte Stunde\)")
