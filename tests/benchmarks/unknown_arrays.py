#!/usr/bin/python3
"""Measure what it costs a real plant to leave out its arrays.

    unknown_arrays.py NOWCASTD BENCH [CASE ...]

Prints the plant's RMSE and pinball loss over those of the configured plant, by horizon, and the arrays as fitted.
BENCH is the benchmark's folder, which is not part of the project.
"""
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path


def plant_scores(program: str, folder: Path, config: dict) -> dict[str, tuple[float, float]]:
    start = json.loads((folder / "case.json").read_text())["score_from"]
    with tempfile.NamedTemporaryFile("w") as file:
        json.dump(config, file)
        file.flush()
        done = subprocess.run([program, "replay", "-c", file.name, folder / "data.csv.gz", "--from", start[:10]],
                              capture_output=True, text=True, check=True)
    for fitted in re.findall(r"\S+ has been fitted.*", done.stderr):
        print(" ", fitted)
    table = done.stdout.split("plant pac in W")[1].split("\n\n")[0]
    rows = [line.split() for line in table.splitlines()[2:]]
    return {row[0]: (float(row[2]), float(row[5])) for row in rows}


if __name__ == "__main__":
    for name in sys.argv[3:] or ["enerpos", "hebei"]:
        print(name)
        case = Path(sys.argv[2], "cases", name)
        settings = json.loads((case / "config.json").read_text())
        told = plant_scores(sys.argv[1], case, settings)
        for inverter in settings["sites"][0]["inverters"]:
            del inverter["arrays"]
        for horizon, (rmse, pinball) in plant_scores(sys.argv[1], case, settings).items():
            print(f"  {horizon}: RMSE {rmse / told[horizon][0]:.3f}, pinball {pinball / told[horizon][1]:.3f}")
