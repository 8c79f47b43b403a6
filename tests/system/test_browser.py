"""The dashboard and the report, in a real browser."""

import csv

from browser import open_browser
from harness import HOSTILE, PROGRAM, Case, eventually, output, plant
from selenium.webdriver import Chrome
from selenium.webdriver.support.select import Select


class BrowserCase(Case):
    browser: Chrome

    @classmethod
    def setUpClass(cls) -> None:
        cls.browser = cls.enterClassContext(open_browser())

    def setUp(self) -> None:
        super().setUp()
        self.browser.get("about:blank")
        self.complaints()

    def text(self, selector: str) -> str:
        return self.browser.execute_script("return document.querySelector(arguments[0]).textContent", selector)

    def count(self, selector: str) -> int:
        return len(self.browser.find_elements("css selector", selector))

    def showing(self) -> str:
        return self.browser.find_element("id", "fan").get_attribute("data-showing") or ""

    def choose(self, menu: str, label: str) -> None:
        Select(self.browser.find_element("id", menu)).select_by_visible_text(label)

    def complaints(self) -> list[str]:
        return [entry["message"] for entry in self.browser.get_log("browser")]


class Pages(BrowserCase):
    def test_the_dashboard_updates_switches_and_says_when_it_is_cut_off(self) -> None:
        demo = self.start_demo()
        self.browser.get(f"http://127.0.0.1:{self.port}/")
        first = eventually(self.showing)
        self.assertRegex(first, r"^plant \d+$")
        eventually(lambda: self.showing() != first and self.text("#state") == "Live" and "%" in self.text("#scores"))
        self.assertIn("soft_threshold", self.text("#weights"))
        self.assertEqual((self.count("#map circle"), self.count("#map rect")), (3, 48))
        self.assertEqual(self.text("#target option"), "plant")
        eventually(lambda: self.text("#clouds").startswith("Clouds from 2"))

        self.choose("target", "s3")
        self.choose("earlier", "30 s before")
        eventually(lambda: self.showing().startswith("s3 ") and "30 s before" in self.text("#legend"))
        self.assertEqual(self.text("#title"), "Global irradiance at s3")
        drawn = self.browser.execute_script("return fanChart.data.datasets.map((one) => one.data.length)")
        self.assertGreater(min(drawn), 5)
        self.assertEqual(self.complaints(), [])

        demo.terminate()
        eventually(lambda: self.text("#state") == "Disconnected")
        self.assertIn("does not answer", self.text("#alerts"))
        # The browser itself notes each request that fails.
        self.assertEqual([one for one in self.complaints() if "net::ERR_" not in one], [])
        self.start_demo()
        eventually(lambda: self.text("#state") == "Live")

    def test_the_dashboard_says_stale_and_keeps_names_as_text(self) -> None:
        self.start_daemon(plant())
        self.browser.get(f"http://127.0.0.1:{self.port}/#target=point")
        eventually(lambda: self.text("#state") == "Stale")
        self.assertIn("MQTT broker", self.text("#alerts"))
        self.assertIn(f"={HOSTILE}", self.text("#health"))
        self.assertIn("No sample has arrived yet", self.text("#health"))
        self.assertEqual((self.count("img"), self.complaints()), (0, []))

    def test_the_report_stands_alone(self) -> None:
        config = self.write_config(plant("data"))
        data, page, out = (self.folder / name for name in ("data.csv", "report.html", "out.csv"))
        output(PROGRAM, "simulate", "-c", config, "-m", "clouds", "--start", "2026-06-15T17:00:00Z",
               "--duration", "20min", "-o", data)
        with data.open("a") as more:
            more.write("2026-06-15T17:20:01Z,5000,-9999\n")
        output(PROGRAM, "replay", "-c", config, data, "--report", page, "--out", out)
        with out.open() as written:
            rows = list(csv.DictReader(written))
        self.assertEqual({(row["site"], row["model"]) for row in rows}, {(HOSTILE, "ensemble")})
        self.assertEqual(rows[0]["target"], f"'={HOSTILE}")

        self.browser.get(page.as_uri())
        for part in ("Skill by horizon", "Reliability", "PIT histogram", "complex_ar", "Plant power at " + HOSTILE,
                     "A day at", "1 physically impossible"):
            self.assertIn(part, self.text("#groups") + self.text("#quality"))
        self.assertIn("setar", self.text("#groups section"))
        self.assertNotIn("advection", self.text("#groups section"), "the plant has no neighbours")
        charts = self.browser.execute_script("return Object.keys(Chart.instances).length")
        self.assertEqual((charts, self.count("canvas"), self.count("img"), self.complaints()), (8, 8, 0, []))
        self.assertEqual(self.browser.execute_script("return performance.getEntriesByType('resource')"), [])
