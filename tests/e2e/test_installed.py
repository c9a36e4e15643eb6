"""The wheel, built and installed away from the checkout, carries everything."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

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
    assert len(list((tmp_path / "out").glob("*.html"))) == 2
