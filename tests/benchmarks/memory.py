"""The firmware's live heap on the 64-bit interpreter.

The heap is measured after a collection, less what it held just before the firmware's boot. Names
are interned in one table that the simulator shares and that never shrinks, so the firmware's are
all interned by an earlier boot, and their cost is measured apart, in an interpreter of their own.
"""

import re
import subprocess
import tempfile
from pathlib import Path

from benchmarks.figure import Figure
from hivol.plans import Plan
from hivol.provision import bundle
from hivol.sim.board import Air, SimulatedBoard
from hivol.sim.process import find_micropython
from hivol_shared.records import MINUTE_BYTES
from support import envelope
from support.envelope import FLOW, Case
from support.rig import Rig

_IMPORT_ALL = """
import sys, micropython
sys.path[:] = [sys.argv[1] + "/lib"]
import hivol_firmware.supervisor, hivol_firmware.app, hivol_firmware.occasional.bench
import hivol_firmware.occasional.startup, hivol_firmware.occasional.changes
micropython.qstr_info()
"""


def names_kb(profile):
    with tempfile.TemporaryDirectory() as folder:
        for path, content in bundle.board_files(profile).items():
            target = Path(folder + path)
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(content)
        said = subprocess.check_output([*find_micropython(), "-c", _IMPORT_ALL, folder], text=True)
    return int(re.search(r"n_total_bytes=(\d+)", said)[1]) / 1000


def heap_during_a_pull_kb(field):
    """The most at any 10 ms of the pull, so also while a reply is on the wire."""
    board, seen = field.board, []
    read = board.port.read

    def watchful_read(size):
        if not board.port.in_waiting:
            board.run(0.01, wake=True)
            seen.append(board.process.order("heap")["bytes"])
        return read(size) if board.port.in_waiting else b""

    board.port.read = watchful_read
    field.sampler.pull(field.archive)
    board.port.read = read
    return max(seen) / 1000


def run_days_that_fit():
    """Nothing is pulled, so nothing may be deleted."""
    with SimulatedBoard() as board, tempfile.TemporaryDirectory() as archive:
        rig, days = Rig(board, archive), 0
        while True:
            rig.start(86400)
            board.sleep(86420)
            if rig.sampler.list_files("minutes").get(days + 1) != 1440 * MINUTE_BYTES:
                return days
            days += 1


def capacity():
    yield Figure("Run-days of minute records in 2 MiB", run_days_that_fit(), "", at_least=40)


def measure():
    with envelope.calibrated(seed=1) as field:
        board, sampler = field.board, field.sampler
        names = names_kb(board.profile)
        field.sample(Case(Air(), 2, 2), 60)
        board.stage("power_cut", for_s=1)
        field.start(Case(Air(), 2, 3), 11 * 86400)
        days = []
        for _ in range(10):
            board.sleep(86400)
            days.append(names + board.process.order("heap")["bytes"] / 1000)
            pulling = names + heap_during_a_pull_kb(field)
        yield Figure(
            "Live heap, sampling", max(days), "kB", 80, note=f"of which names {names:.1f} kB"
        )
        yield Figure("Live heap, sampling and serving a pull", pulling, "kB", 80)
        yield Figure("Its growth from day 1 to day 10", days[-1] - days[0], "kB", 1)
        sampler.stop_run()
        for number in range(400):
            sampler.start_run(Plan.lasting(FLOW, 1), f"sample {number}")
            board.sleep(30)
            if number % 100 == 0:
                sampler.pull(field.archive)
        sampler.pull(field.archive)
        field.start(Case(Air(), 2, 3), 7200)
        board.sleep(3600)
        stored = names + board.process.order("heap")["bytes"] / 1000
        note = f"{len(sampler.list_files('minutes'))} files of minutes in flash"
        yield Figure("Its growth with 400 runs stored", stored - days[-1], "kB", 1, note=note)
