#!/usr/bin/python3
"""Measure what an outside forecast costs when it fails, and whether the day's energy is calibrated.

    outside.py NOWCASTD BENCH [CASE ...]

A source is cut off for a month, or swapped for another site's: for that month, or from the start. A case with
one site gets its own forecast of nine days later in place of another's. Each cost is the RMSE and the pinball
loss over that month, over those of a run with no source. The energy is scored against the sum of each day's
readings, from the forecasts made at local midnight and at 9 h.

BENCH is the benchmark's folder, which is not part of the project. Needs pandas.
"""
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

from robustness import scores

MONTH = pd.Timedelta("30D")
MONTH_STARTS_AFTER = pd.Timedelta("90D")  # The start of scoring.
ISO = "%Y-%m-%dT%H:%M:%SZ"


class Case:
    def __init__(self, program: str, folder: Path) -> None:
        self.program, self.folder = program, folder
        self.sites = json.loads((folder / "config.json").read_text())["sites"]
        self.start = pd.Timestamp(json.loads((folder / "case.json").read_text())["score_from"], tz="UTC")
        self.outside = pd.read_csv(folder / "outside.csv.gz", parse_dates=["received", "time"])
        data, sky = (pd.read_csv(folder / f"{name}.csv.gz", index_col=0, parse_dates=True) for name in ("data", "sky"))
        columns = {site["id"]: site["inverters"][0]["meter"] if "inverters" in site else site["sensors"][0]["id"]
                   for site in self.sites}
        self.truth = pd.DataFrame({site: data[column] for site, column in columns.items()})
        self.sunlit = pd.DataFrame({site: self.truth[site].where(sky[f"{site}.zenith"] < 85) for site in columns})
        for site in self.sites:
            site["forecasts"][0].pop("quantiles", None)

    def replay(self, outside: pd.DataFrame | None, flag: str, *flags: str) -> pd.DataFrame:
        with tempfile.TemporaryDirectory() as scratch:
            sites = [site | ({"outside_forecasts": []} if outside is None else {}) for site in self.sites]
            Path(scratch, "sites.json").write_text(json.dumps({"sites": sites}))
            if outside is not None:
                outside.to_csv(Path(scratch, "outside.csv"), index=False, date_format=ISO)
                flags += ("--outside", "outside.csv")
            subprocess.run([self.program, "replay", "-c", "sites.json", self.folder / "data.csv.gz", flag, "out.csv",
                            *flags], cwd=scratch, check=True, capture_output=True)
            return pd.read_csv(Path(scratch, "out.csv"), parse_dates=["issue_time"])

    def month_scores(self, outside: pd.DataFrame | None) -> pd.DataFrame:
        first = self.start + MONTH_STARTS_AFTER
        rows = self.replay(outside, "--out", "--from", first.strftime(ISO))
        rows = rows[rows.issue_time < first + MONTH]
        rows = rows.assign(due=rows.issue_time + pd.to_timedelta(rows.horizon_s, unit="s"))
        return scores(rows.join(self.sunlit.stack().rename("truth"), on=["due", "site"], how="inner"))

    def swapped(self) -> pd.DataFrame:
        """Keeps each site's sun, so that the check of the hours does not give it away."""
        if len(self.sites) > 1:
            by_longitude = [site["id"] for site in sorted(self.sites, key=lambda site: site["longitude"])]
            pairs = dict(zip(by_longitude[::2], by_longitude[1::2]))
            return self.outside.replace({"site": pairs | {b: a for a, b in pairs.items()}})
        early = pd.Timedelta("9D")
        return self.outside.assign(received=self.outside.received - early, time=self.outside.time - early)

    def failures(self) -> pd.DataFrame:
        def in_month(rows: pd.DataFrame) -> pd.Series:
            return rows.time.between(self.start + MONTH_STARTS_AFTER, self.start + MONTH_STARTS_AFTER + 1.1 * MONTH)

        cut, wrong = self.outside[~in_month(self.outside)], self.swapped()
        runs = {"sound": self.outside, "cut off": cut, "swapped": pd.concat([cut, wrong[in_month(wrong)]]),
                "always swapped": wrong}
        none = self.month_scores(None)
        return pd.concat({name: (self.month_scores(outside) / none)[["rmse", "pinball"]].T
                          for name, outside in runs.items()})

    def energy(self, outside: pd.DataFrame | None) -> pd.DataFrame:
        rows = self.replay(outside, "--outlook", "--from", self.start.strftime(ISO))
        rows = rows.assign(start=pd.to_datetime(rows.start), end=pd.to_datetime(rows.end))
        hour = (rows.issue_time - rows.start) % pd.Timedelta("1D") / pd.Timedelta("1h")
        rows = rows.assign(hour=hour)[hour.isin([0, 9]) & rows.period.isin(["today", "tomorrow"])]
        rows = rows[rows.issue_time < rows.end]
        step = self.truth.index[1] - self.truth.index[0]
        total = self.truth.clip(lower=0).cumsum().ffill().stack() * (step / pd.Timedelta("1h"))
        rows = rows.join(total.rename("before"), on=["start", "site"]).join(total.rename("after"), on=["end", "site"])
        rows = rows.assign(truth=rows.after - rows.before).dropna()
        shares = pd.DataFrame({"below P10": rows.truth < rows.p10, "below P50": rows.truth < rows.p50,
                               "cover": rows.truth.between(rows.p10, rows.p90),
                               "MAE": (rows.p50 - rows.truth).abs() / rows.truth.mean()})
        return 100 * shares.groupby([rows.period, rows.hour]).mean()


if __name__ == "__main__":
    for name in sys.argv[3:] or ["ecmwf", "hebei-nwp"]:
        case = Case(str(Path(sys.argv[1]).resolve()), Path(sys.argv[2], "cases", name).resolve())
        print(f"\n{name}, by horizon in seconds\n{case.failures().to_string(float_format='%.3f')}")
        for title, source in (("with", case.outside), ("without", None)):
            print(f"\nThe day's energy {title} it, in %")
            print(case.energy(source).to_string(float_format="%.1f"), flush=True)
