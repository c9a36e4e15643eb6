"""The tests of which `make test` takes only a sample."""

import os
import subprocess
import sys
from pathlib import Path

from benchmarks.figure import Figure
from support import sweeps

TESTS = Path(__file__).parents[1]


def measure():
    paths = [path for path in TESTS.rglob("test_*.py") if "support.sweeps" in path.read_text()]
    command = [sys.executable, "-m", "pytest", "-n", "2", "-q", "-rP", *paths]
    done = subprocess.run(command, cwd=TESTS.parent, env=os.environ | {sweeps.VARIABLE: "1"})
    yield Figure("the whole sweeps: pytest's exit status", done.returncode, "", 0)
