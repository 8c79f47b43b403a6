"""Includes run one way between the engine's folders."""
import re
import unittest
from pathlib import Path

ENGINE = Path(__file__).resolve().parents[2] / "engine"

# Each may include only those before it. The files at the top are the words that all of them share.
FOLDERS = ["state", "estimation", "solar", "spatial", "samples", "outside", "verification", "features", "field",
           "prior", "models", "ensemble", "outlook", "power", "pipeline", "analysis", "simulation"]


def includes(path: Path) -> list[Path]:
    return [Path(name) for name in re.findall(r'#include "engine/([^"]+)"', path.read_text())]


class Layers(unittest.TestCase):
    def test_every_folder_has_a_rank(self) -> None:
        self.assertCountEqual([path.name for path in ENGINE.iterdir() if path.is_dir()], FOLDERS)

    def test_no_include_runs_back_up(self) -> None:
        for rank, folder in enumerate(FOLDERS):
            for path in (ENGINE / folder).rglob("*.?pp"):
                for name in includes(path):
                    allowed = name.parts[0] in FOLDERS[:rank + 1] if len(name.parts) > 1 else name.stem != "engine"
                    self.assertTrue(allowed, f"{path} includes {name}")

    def test_no_model_includes_another(self) -> None:
        for path in (ENGINE / "models").glob("*/*.?pp"):
            for name in includes(path):
                if name.parts[0] == "models" and len(name.parts) > 2:
                    self.assertEqual(name.parts[1], path.parent.name, f"{path} includes {name}")
