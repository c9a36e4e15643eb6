"""The wheel, built and installed away from the checkout, carries everything."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from support.browser import words

ROOT = Path(__file__).parents[2]


def test_the_demo_runs_from_a_wheel(tmp_path):
    def python(*arguments, **options):
        return subprocess.run(
            [sys.executable, *arguments], check=True, capture_output=True, **options
        )

    python("-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)  # by way of the sdist
    site = tmp_path / "site"
    python(
        "-m", "pip", "install", "--no-deps", "--no-index", "--target", site, *tmp_path.glob("*.whl")
    )
    away = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    where = python(
        "-c", "import hivol.paths as p, hivol_shared as s; print(p.BOARDS, s.__file__)", **away
    )
    assert all(Path(path).is_relative_to(site) for path in where.stdout.decode().split())
    outcome = json.loads(
        python(site / "bin" / "hivol", "demo", "--out", "out", "--json", **away).stdout
    )
    assert outcome["calibration"]["slope"] == pytest.approx(35.134, abs=5e-4)
    assert outcome["run"]["volume_std_m3"] == pytest.approx(
        outcome["truth"]["volume_std_m3"], rel=0.015
    )
    of_run, of_line = (words((tmp_path / name).read_text("utf-8")) for name in outcome["reports"])
    volume_m3, expanded_m3 = (outcome["run"][f"volume_{key}_m3"] for key in ("std", "uncertainty"))
    assert f"Valid {volume_m3:.3f} m³ ± {expanded_m3:.1f} m³" in of_run
    assert "Accepted y = 35.134 Q − 1.614" in of_line
    assert abs(volume_m3 - outcome["truth"]["volume_std_m3"]) < expanded_m3
