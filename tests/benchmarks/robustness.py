#!/usr/bin/python3
"""Measure cold starts, lost sensors and a plant's ramp risk on real measurements.

    robustness.py NOWCASTD BENCH [cold] [loss] [plant]

BENCH is the benchmark's folder, which is not part of the project. Needs pandas.
"""
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

LEVELS = np.array([0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95])
QUANTILES = [f"p{round(100 * level)}" for level in LEVELS]


class Case:
    def __init__(self, program: str, folder: Path):
        self.program, self.config = program, folder / "config.json"
        self.data = pd.read_csv(folder / "data.csv.gz", index_col=0, parse_dates=True)
        sky = pd.read_csv(folder / "sky.csv.gz", index_col=0, parse_dates=True)
        zenith = pd.DataFrame({s: sky.get(f"{s}.zenith", sky.iloc[:, 0]) for s in self.data})
        self.truth = self.data.where(zenith < 85).stack().rename("truth")

    def replay(self, data: pd.DataFrame, *flags: str) -> pd.DataFrame:
        """Forecasts from `data`, beside the truth from the untouched measurements."""
        with tempfile.TemporaryDirectory() as scratch:
            source, out = Path(scratch, "data.csv"), Path(scratch, "out.csv")
            data.to_csv(source, date_format="%Y-%m-%dT%H:%M:%SZ")
            command = [self.program, "replay", "--config", str(self.config), str(source), "--out", str(out), *flags]
            subprocess.run(command, check=True, capture_output=True)
            rows = pd.read_csv(out, parse_dates=["issue_time"])
        rows["due"] = rows.issue_time + pd.to_timedelta(rows.horizon_s, unit="s")
        return rows.join(self.truth, on=["due", "target"], how="inner")


def scores(rows: pd.DataFrame) -> pd.DataFrame:
    error = rows.truth.values[:, None] - rows[QUANTILES].values
    parts = pd.DataFrame({"rmse": (rows["mean"] - rows.truth) ** 2,
                          "pinball": np.maximum(LEVELS * error, (LEVELS - 1) * error).mean(axis=1),
                          "cover": 100 * rows.truth.between(rows.p10, rows.p90), "width": rows.p90 - rows.p10})
    means = parts.groupby(rows.horizon_s.values).mean()
    return means.assign(rmse=np.sqrt(means.rmse))


def compare(title: str, rows: pd.DataFrame, reference: pd.DataFrame) -> None:
    got = scores(rows)
    table = (got / scores(reference)).assign(cover=got.cover).T
    print(f"\n{title}\n{table.to_string(float_format='%.3f')}")


def cold_starts(case: Case, starts: pd.DatetimeIndex, length: str, every: str) -> None:
    runs = [case.replay(case.data[start:start + pd.Timedelta(length)], "--models", "ensemble,persistence",
                        "--every", every) for start in starts]
    rows = pd.concat(runs, ignore_index=True)
    compare(f"The first {length} from {len(starts)} starts, over persistence",
            rows[rows.model == "ensemble"], rows[rows.model == "persistence"])
    ratios = [(scores(r[r.model == "ensemble"]) / scores(r[r.model == "persistence"])).rmse.mean() for r in runs]
    print("RMSE by start, averaged over horizons:", " ".join(f"{ratio:.2f}" for ratio in ratios))


def lost_sensors(oahu: Case) -> None:
    flags = ("--from", "2010-03-24T12:00:00Z", "--every", "10s")
    whole = oahu.replay(oahu.data, *flags)
    kept = np.random.default_rng(1).random(oahu.data.shape) >= 0.1
    compare("10 % of the samples lost, over none lost", oahu.replay(oahu.data.where(kept), *flags), whole)

    dead, start, end = ["ap3", "dh4", "dh8"], "2010-03-24T21:00:00Z", "2010-03-24T22:00:00Z"
    dark = "2010-03-25T00:00:00Z", "2010-03-25T01:00:00Z"
    data = oahu.data.copy()
    data.loc[slice(start, end), dead] = np.nan
    data.loc[slice(*dark)] = np.nan
    rows = oahu.replay(data, *flags)
    for title, select in [
        ("Three dead for an hour: the others", lambda r: r.issue_time.between(start, end) & ~r.target.isin(dead)),
        ("The dead ones themselves", lambda r: r.issue_time.between(start, end) & r.target.isin(dead)),
        ("No input at all for an hour", lambda r: r.issue_time.between(*dark)),
    ]:
        compare(f"{title}, over no fault", rows[select(rows)], whole[select(whole)])


def plant(oahu: Case) -> None:
    """Lay a simulated plant over the sensors: one flat 100 kW inverter on each, with a meter."""
    config = json.loads(oahu.config.read_text())
    site, data = config["sites"][0], oahu.data.copy()
    site["inverters"] = []
    for sensor in list(site["sensors"]):
        meter = sensor["id"] + "_ac"
        data[meter] = (92 * data[sensor["id"]].ewm(halflife=2).mean()).clip(0, 100_000).round()
        site["sensors"].append({"id": meter, "quantity": "pac", "interval": "1s"})
        site["inverters"].append({"id": sensor["id"] + "_inv", "pac0": 100_000, "meter": meter,
                                  "latitude": sensor["latitude"], "longitude": sensor["longitude"],
                                  "arrays": [{"pdc0": 105_000, "surface_tilt": 0, "surface_azimuth": 180}]})
    site["forecasts"][0] |= {"horizons": ["30s", "5min"], "ramp": {"minimum": True, "drop": 0.2, "energy": True}}
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "plant.json").write_text(json.dumps(config))
        data.to_csv(Path(scratch, "data.csv"), date_format="%Y-%m-%dT%H:%M:%SZ")
        subprocess.run([Path(oahu.program).resolve(), "replay", "--config", "plant.json", "data.csv",
                        "--from", "2010-03-22T12:00:00Z"], cwd=scratch, check=True)


def main(program: str, bench: str, *parts: str) -> None:
    oahu = Case(program, Path(bench, "cases", "oahu"))
    if not parts or "cold" in parts:
        days = pd.to_datetime(["2010-03-20T18:30Z", "2010-03-22T18:30Z", "2010-03-24T18:30Z"])
        starts = pd.DatetimeIndex([day + pd.Timedelta(hours=hour) for day in days for hour in (0, 2, 4, 6)])
        cold_starts(oahu, starts, "30min", "5s")
        months = pd.date_range("2023-01-10", periods=12, freq="59D", tz="UTC")
        cold_starts(Case(program, Path(bench, "cases", "surfrad")), months, "7D", "15min")
    if not parts or "loss" in parts:
        lost_sensors(oahu)
    if not parts or "plant" in parts:
        plant(oahu)


if __name__ == "__main__":
    main(*sys.argv[1:])
