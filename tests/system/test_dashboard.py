"""An operator's day, in a real browser."""

import csv

from harness import eventually
from history_case import NAME, HistoryCase, site, tripped
from test_browser import BrowserCase


class Operator(BrowserCase, HistoryCase):
    def open(self, choices: str = "") -> None:
        self.browser.get(f"http://127.0.0.1:{self.port}/#{choices}")

    def click(self, selector: str) -> None:
        self.browser.execute_script("document.querySelector(arguments[0]).click()", selector)

    def day_shown(self) -> tuple[str, int]:
        date, _, count = (self.browser.find_element("id", "day").get_attribute("data-showing") or " 0").partition(" ")
        return date, int(count)

    def test_a_trip_shows_from_its_start_to_its_end_and_the_day_lasts_over_a_restart(self) -> None:
        self.replay(self.between("14", "16T17:00"))
        daemon = self.run_daemon()
        self.open()
        eventually(lambda: self.text("#state") == "Waiting")
        self.assertGreater(self.browser.execute_script("return fanChart.data.datasets[0].data.length"), 100)

        self.feed(tripped(self.between("16T17:00", "16T17:40")))
        eventually(lambda: "inv2: tripped" in self.text("#wrong"))
        self.assertRegex(self.text("#wrong .bad"), r"^✕inv2: trippedSince 11:\d\d\. The meter shows no power")
        self.assertEqual(self.text("#map .sign"), "✕")
        self.assertIn("Chance of a drop", self.text("#risk"))
        self.feed(self.between("16T17:40", "16T18:10"))
        eventually(lambda: "tripped" not in self.text("#wrong") and "tripped" in self.text("#recent"))

        self.click("#to-day")
        before = eventually(lambda: self.day_shown()[1] > 370 and self.day_shown())
        self.assertIn("Rest of today", self.text("#day-tiles"))
        self.assertEqual((self.count("img"), self.complaints()), (0, []))
        self.stop(daemon)
        eventually(lambda: self.text("#state") == "Disconnected")
        self.run_daemon()
        self.browser.refresh()
        eventually(lambda: self.day_shown()[1] >= before[1])
        self.assertRegex(self.text("#day-events"), r"inv2: tripped11:\d\d1[12]:\d\d")

    def test_a_past_day_lies_under_its_forecasts_and_is_saved(self) -> None:
        self.replay(self.rows)
        self.run_daemon()
        self.open("page=day")
        eventually(lambda: self.day_shown()[0] == "2026-06-16")
        self.click("#day-before")
        eventually(lambda: self.day_shown()[0] == "2026-06-15")
        self.assertIn("Forecast of the day before", self.text("#day-legend"))
        self.assertRegex(self.text("#day-tiles"), r"^Measured[\d.]+ kWh.*Difference")
        self.choose("earlier", "20 min before")
        eventually(lambda: "Forecast 20 min before" in self.text("#day-legend"))

        downloads = {"behavior": "allow", "downloadPath": str(self.folder)}
        self.browser.execute_cdp_cmd("Page.setDownloadBehavior", downloads)
        self.click("#csv")
        with eventually(lambda: next(self.folder.glob("*2026-06-15.csv"), None)).open() as file:
            self.assertEqual(sum(bool(row["observed"]) for row in csv.DictReader(file)), self.day_shown()[1])
        self.assertEqual(self.complaints(), [])

    def test_a_fleet_opens_with_the_worst_site_first(self) -> None:
        sound = self.between("14", "15T17:40")
        faulty = self.between("14", "15T17:00") + tripped(self.between("15T17:00", "15T17:40"))
        rows = [{"time": row["time"]} for row in sound]
        self.config["sites"] = [site("a"), site(NAME), site("c")]
        for i, one in enumerate(self.config["sites"]):
            one["forecasts"][0].pop("ramp")
            for sensor in one["sensors"]:
                sensor["column"] = f"{sensor['id']}_{i}"
                for row, own in zip(rows, faulty if one["id"] == NAME else sound):
                    row[sensor["column"]] = own[sensor["id"]]
        self.replay(rows)
        self.run_daemon()
        self.open()
        eventually(lambda: self.text("#fleet-title") == "2 of 3 sites ok")
        self.assertTrue(self.text("#fleet tr:nth-child(2)").startswith(f"{NAME}✕alarminv2: tripped"))
        self.click("#fleet button")
        eventually(lambda: "inv2: tripped" in self.text("#wrong"))
        self.assertEqual((self.count("img"), self.complaints()), (0, []))
