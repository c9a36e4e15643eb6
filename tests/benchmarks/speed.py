"""The loop's gaps, the link's rate, the simulator's pace and the archive's listing."""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.figure import Figure
from hivol.archive import Archive
from hivol.journal import read_journal
from hivol.sampler import connect
from hivol.sim.board import Setup, SimulatedBoard
from hivol_shared import records
from support.rig import Rig
from support.served import HIVOL, served

DAY_S = 86400
LINE_BYTES_PER_S = 11520


def timed(job):
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def longest_gap(rig, folder):
    rig.board.stage("slow_erase")
    rig.start(DAY_S)
    rig.board.sleep(1)
    rig.board.zero_truth()
    while rig.board.truth()["sampled_s"] < 3600:
        shutil.rmtree(folder, ignore_errors=True)
        rig.sampler.pull(folder)
    return rig.board.look()["longest_gap_s"]


def transfers(state, folder):
    """Both in real time, through the same port of `sim serve`."""
    with served(state) as port:
        with connect(port) as sampler:
            pull_s = timed(lambda: sampler.pull(folder / "pulled"))
        (pulled,) = (folder / "pulled").glob("*/*/minutes.bin")
        mpremote = (sys.executable, "-m", "mpremote", "connect", port)
        subprocess.run([*mpremote, "ls"], check=True, capture_output=True)
        idle_s = timed(
            lambda: subprocess.run([*mpremote, "ls", "/data"], check=True, capture_output=True)
        )
        copy = [*mpremote, "cp", ":/data/minutes/1", str(folder / "copied")]
        copy_s = timed(lambda: subprocess.run(copy, check=True, capture_output=True)) - idle_s
    assert (folder / "copied").read_bytes() == pulled.read_bytes()
    size = pulled.stat().st_size
    yield Figure(
        "Pulling a day's log, of the line rate",
        100 * size / pull_s / LINE_BYTES_PER_S,
        "%",
        at_least=85,
        note=f"{size} bytes in {pull_s:.2f} s",
    )
    yield Figure(
        "  times as fast as mpremote cp",
        copy_s / pull_s,
        "",
        at_least=2.5,
        note=f"{copy_s:.1f} s, less its start",
    )


def listings(stored, folder):
    archive, seconds = Archive(folder), {}
    for number in range(1, 10001):
        run = stored | {
            "run_id": f"{number % 10:06x}-0000-{number:04d}",
            "start": stored["start"] + number * 3600,
        }
        archive.add_run(run, records.pack_line(records.to_json(run))[1:], b"")
        if number in (1000, 10000):
            for form in ("table", "JSON"):
                command = [
                    *HIVOL,
                    "runs",
                    "--archive",
                    str(folder),
                    *(["--json"] * (form == "JSON")),
                ]
                seconds[form, number] = timed(
                    lambda c=command: subprocess.run(c, check=True, capture_output=True)
                )
    for form in ("table", "JSON"):
        yield Figure(
            f"`runs` of 10,000 as {form}",
            seconds[form, 10000],
            "s",
            2,
            note=f"of 1,000: {seconds[form, 1000]:.2f} s",
        )


def measure():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        with SimulatedBoard(
            Setup(state=folder / "board", unix_s=round(time.time()) - DAY_S - 99)
        ) as board:
            rig = Rig(board, folder / "unused")
            rig.start(DAY_S)
            yield Figure(
                "Simulating 24 h",
                DAY_S / timed(lambda: board.sleep(DAY_S + 5)),
                "times",
                at_least=4000,
            )
            yield Figure("Flash erases in that day", board.look()["erases"], "", 2500)
            (stored,) = read_journal([board.read_file("/data/runs/1")]).entries
            shutil.copytree(folder / "board", folder / "served")
            yield Figure(
                "Longest gap between control steps",
                longest_gap(rig, folder / "again"),
                "s",
                2,
                note="500 ms erases, pulling",
            )
        yield from transfers(folder / "served", folder)
        yield from listings(stored, folder / "large")
