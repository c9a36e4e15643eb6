"""How quickly a laboratory's large sheets are read, and in how much memory."""

import os
import random
import resource
import subprocess
import tempfile
from pathlib import Path

from benchmarks.figure import Figure
from benchmarks.speed import best_of_three
from hivol.tables import write_table
from support.served import HIVOL
from support.shelf import Shelf

RUNS, ANALYTES, MOST_ANALYTES = 300, 100, 660
CAP_BYTES = 2 * 10**9


def _long(rng):
    yield ["Sample ID", "Analyte", "Result", "Units", "Qualifier", "MDL", "RL", "Date analysed"]
    for run in range(RUNS):
        for number in range(ANALYTES):
            result = [round(rng.uniform(1, 99), 3), "ng", rng.choice(("", "", "J", "U"))]
            yield [f"S-{run}", f"PCB {number}", *result, 0.5, 1, "2026-11-02"]


def _wide(rng):
    yield ["Sample ID", *(f"PCB {number} (ng)" for number in range(MOST_ANALYTES))]
    for run in range(RUNS):
        yield [f"S-{run}", *(round(rng.uniform(1, 99), 3) for _ in range(MOST_ANALYTES))]


def _peak_mb(command):
    """It fails if the command does, as when it runs into the cap."""

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))

    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    _, status, usage = os.wait4(subprocess.Popen(command, preexec_fn=cap, **quiet).pid, 0)
    assert status == 0, command
    return usage.ru_maxrss / 1000


def measure():
    rng = random.Random(1)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        shelf = Shelf(folder / "archive")
        for run in range(RUNS):
            shelf.add(f"S-{run}", day=run, minutes=1440)
        for name, rows in (("long.csv", _long), ("long.xlsx", _long), ("wide.csv", _wide)):
            write_table(folder / name, list(rows(rng)))

        def results(name, *options):
            return [*HIVOL, "results", str(folder / name), "--archive", str(shelf.folder), *options]

        for name, *options in (["long.csv"], ["long.csv", "--json"], ["long.xlsx", "--json"]):
            label = f"30,000 results from {name} {' '.join(options)}"
            yield Figure(label, best_of_three(results(name, *options)), "s", 8)
        for options in (["--json"], ["-o", str(folder / "out.xlsx")]):
            peak_mb = _peak_mb(results("wide.csv", *options))
            yield Figure(f"198,000 results with {options[0]}", peak_mb, "MB", CAP_BYTES / 1e6)
