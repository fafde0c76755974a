"""The script that draws the walk-through, whose network is the one on which rounding stalls."""

import runpy
from pathlib import Path
from types import SimpleNamespace

DOCS = Path(__file__).resolve().parents[2] / "docs"
script = SimpleNamespace(**runpy.run_path(str(DOCS / "images" / "walkthrough.py")))
