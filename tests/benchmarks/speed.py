"""The loop's gaps, the link's rate, the simulator's pace and the archive's listing."""

import functools
import multiprocessing
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.figure import Figure
from hivol.board.sampler import connect
from hivol.runs.archive import Archive
from hivol.runs.journal import read_journal
from hivol.sim.board import Setup, SimulatedBoard
from hivol.sim.cable import Cable
from hivol.sim.wires import Terminal
from hivol_shared import records
from support.rig import Rig
from support.served import HIVOL

DAY_S = 86400
LINE_BYTES_PER_S = 11520


def timed(job):
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def best_of_three(command):
    run = functools.partial(subprocess.run, command, check=True, capture_output=True)
    return min(timed(run) for _ in range(3))


def longest_gap(rig, folder):
    rig.board.stage("slow_erase")
    rig.start(DAY_S)
    rig.board.sleep(1)
    rig.board.zero_truth()
    while rig.board.truth()["sampled_s"] < 3600:
        shutil.rmtree(folder, ignore_errors=True)
        rig.sampler.pull(folder)
    return rig.board.look()["longest_gap_s"]


class PacedTerminal(Terminal):
    """The firmware's console keeps to 115200 baud by itself. This holds the prompt to it too."""

    def __init__(self, board):
        super().__init__()
        self._board = board

    def read(self, timeout_s):
        return self._paced(super().read(timeout_s))

    def write(self, data):
        super().write(self._paced(data))

    def _paced(self, data):
        if data and self._board.at_real_prompt:
            time.sleep(len(data) / LINE_BYTES_PER_S)
        return data


def serve_in_real_time(state, ports):
    with SimulatedBoard(Setup(state=state, real_prompt=True)) as board:
        board.sleep(3)
        wire = PacedTerminal(board)
        cable = Cable(board, wire)
        ports.put(wire.name)
        while True:
            cable.turn()


def transfers(state, folder):
    """Both through the same port. mpremote's start, which `ls` measures, is not held against it."""
    ports = multiprocessing.Queue()
    server = multiprocessing.Process(target=serve_in_real_time, args=(state, ports), daemon=True)
    server.start()
    port = ports.get(timeout=60)

    def mpremote(*arguments):
        command = [sys.executable, "-m", "mpremote", "connect", port, *arguments]
        return timed(lambda: subprocess.run(command, check=True, capture_output=True))

    with connect(port) as sampler:
        start_s = time.perf_counter()
        size = sampler.pull(folder / "pulled").bytes_fetched
        pull_s = time.perf_counter() - start_s
    mpremote("ls")
    copy_s = mpremote("cp", ":/data/minutes/1", str(folder / "copied")) - mpremote("ls", "/data")
    server.kill()
    (pulled,) = (folder / "pulled").glob("*/*/minutes.bin")
    assert (folder / "copied").read_bytes() == pulled.read_bytes()
    rate = 100 * size / pull_s / LINE_BYTES_PER_S
    note = f"{size} bytes of files in {pull_s:.2f} s"
    yield Figure("Pulling a day's log, of the line rate", rate, "%", at_least=85, note=note)
    note = f"{copy_s:.1f} s for the {pulled.stat().st_size} bytes of minutes alone"
    yield Figure("  times as fast as mpremote cp", copy_s / pull_s, "", at_least=2.5, note=note)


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
                seconds[form, number] = best_of_three(command)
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
            rig.sampler.wait_until_closed()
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
