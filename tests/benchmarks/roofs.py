#!/usr/bin/python3
"""Time and memory of a backtest of many roofs, beside an earlier release.

    roofs.py NOWCASTD RELEASE BENCH

Each roof is a copy of the case hebei: a year at 15 min of one inverter, its meter and three sensors.
"""
import gzip
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FEW, MANY = 8, 40


def write_roofs(case: Path, count: int, folder: Path) -> list[str]:
    """Returns the arguments that replay them."""
    site = json.loads((case / "config.json").read_text())["sites"][0]
    config, data = folder / f"{count}.json", folder / f"{count}.csv"
    config.write_text(json.dumps({"sites": [{**site, "id": f"roof{i}"} for i in range(count)]}))
    with gzip.open(case / "data.csv.gz", "rt") as source, data.open("w") as out:
        stamp, *sensors = source.readline().strip().split(",")
        print(stamp, *(f"roof{i}/{sensor}" for i in range(count) for sensor in sensors), sep=",", file=out)
        for line in source:
            stamp, values = line.strip().split(",", 1)
            print(stamp, *[values] * count, sep=",", file=out)
    return ["replay", "--config", str(config), str(data)]


def run(program: str, arguments: list[str]) -> tuple[float, float]:
    """Returns the seconds on the wall clock, and the most resident megabytes."""
    start = time.monotonic()
    with subprocess.Popen([program, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"{program} failed")
    return time.monotonic() - start, usage.ru_maxrss * 1024 / 1e6


def main(program: str, release: str, bench: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        few, many = (write_roofs(Path(bench, "cases", "hebei"), count, Path(scratch)) for count in (FEW, MANY))
        seconds, megabytes = [], []
        for one in (program, release):
            taken, most = run(one, many)
            seconds.append(taken)
            megabytes.append((most - run(one, few)[1]) / (MANY - FEW))
    print(f"A backtest of {MANY} roofs: {seconds[0]:.1f} s, the release {seconds[1]:.1f} s, "
          f"{seconds[1] / seconds[0]:.2f} times as fast (target 4)")
    print(f"Each further roof after a year: {megabytes[0]:.2f} MB (target 1.5), the release {megabytes[1]:.2f} MB")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
