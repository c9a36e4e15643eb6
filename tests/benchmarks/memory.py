"""The firmware's live heap on the 64-bit interpreter.

The heap is measured after a collection, less what it held just before the firmware's boot. Names
are interned in one table that the simulator shares and that never shrinks, so the firmware's are
all interned by an earlier boot, and their cost is measured apart, in an interpreter of their own.
"""

import re
import subprocess
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from benchmarks.figure import Figure, worst
from hivol.plans import Plan, Trigger
from hivol.provision import bundle, profiles
from hivol.service.bench import Bench
from hivol.sim.board import Air, Setup, SimulatedBoard
from hivol.sim.process import find_micropython
from hivol_shared.plan import MAX_SCHEDULES, MAX_WINDOWS
from hivol_shared.records import MINUTE_BYTES
from hivol_shared.settings import MAX_TEXT
from support import envelope, screen, triggers
from support.envelope import FLOW, Case
from support.rig import Rig
from support.station import ADDRESS, Logger, read_map

SAMPLING_KB, PEAK_KB = 120, 165
_IMPORT_ALL = """
import sys, micropython
sys.path[:] = ["lib"]  # each file's path is a name, and must be as short as on a board
for name in sys.argv[1:]:
    __import__(name)
micropython.qstr_info()
"""


def names_kb(profile):
    """Of every module of the firmware that this board has, and of all that those import."""
    files = bundle.board_files(profile)
    found = (re.fullmatch(r"/lib/(hivol_firmware/.*[a-z0-9])\.mpy", path) for path in files)
    modules = [each[1].replace("/", ".") for each in found if each]
    with tempfile.TemporaryDirectory() as folder:
        for path, content in files.items():
            target = Path(folder + path)
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(content)
        said = subprocess.check_output(
            [*find_micropython(), "-c", _IMPORT_ALL, *modules], text=True, cwd=folder
        )
    return int(re.search(r"n_total_bytes=(\d+)", said)[1]) / 1000


def most_heap_kb(board, job, every_s):
    """While the host does a job, so also as the board writes its flash or sends a reply."""
    seen, read = [], board.port.read

    def watchful_read(size):
        if not board.port.in_waiting:
            board.run(every_s, wake=True)
            seen.append(board.process.order("heap")["bytes"])
        return read(size) if board.port.in_waiting else b""

    board.port.read = watchful_read
    job()
    board.port.read = read
    return max(seen) / 1000


def fullest_board():
    """With every option on, and as many schedules, windows, points and outages as it can hold."""
    with envelope.calibrated(seed=1) as field:
        board, sampler, peaks = field.board, field.sampler, {}
        names, text = names_kb(board.profile), "ü" * MAX_TEXT
        plan = Plan(FLOW, tuple((4000 * n, 4000 * n + 3600) for n in range(MAX_WINDOWS)), 1000)
        largest = replace(field.calibration, points=field.calibration.points * 3, sampler=text)

        def watch(name, job):
            peaks[name] = names + most_heap_kb(board, job, 0.002)

        def add_schedule(day):
            return sampler.add_schedule(sampler.local_time() + timedelta(days=day), plan, 12)

        board.stage("power_cut", for_s=1)  # so that the names are not counted twice
        board.sleep(5)
        for day in range(2, 1 + MAX_SCHEDULES):
            add_schedule(day)
        watch("settings.set", lambda: sampler.configure(name=text))
        watch("calibration.put", lambda: sampler.upload_calibration(largest))
        with Bench(sampler) as bench:
            bench.hold(8000)
            watch("bench.read", bench.read)
        watch("run.start", lambda: sampler.start_run(plan, text))
        for _ in range(21):
            board.sleep(120)
            board.stage("power_cut", for_s=5)
        board.sleep(120)
        watch("schedule.add", lambda: add_schedule(10))
        board.sleep(4000 * (MAX_WINDOWS - 1))
        sampling = names + board.process.order("heap")["bytes"] / 1000
        watch("status", sampler.status)
        watch("clock.set", sampler.set_clock)
        watch("pull", lambda: sampler.pull(field.archive))
        watch("run.stop", sampler.stop_run)
    yield Figure("Live heap of the fullest board, sampling", sampling, "kB", SAMPLING_KB)
    yield worst(
        "Its peak in any request", [(kb, name) for name, kb in peaks.items()], "kB", PEAK_KB
    )


def with_all_parts(profile):
    return profiles.with_parts(profile, display=True, contact=True, modbus=True)


def station_board():
    """In a conditional run, while the logger polls it."""
    profile = with_all_parts(profiles.load_profile(inlet=True))
    with SimulatedBoard(Setup(profile=profile)) as board, tempfile.TemporaryDirectory() as folder:
        station, names = triggers.Station(board, folder), names_kb(profile)

        def pull():
            read_map(Logger(board))
            with tempfile.TemporaryDirectory() as archive:
                return names + most_heap_kb(board, lambda: station.sampler.pull(archive), 0.01)

        station.sampler.configure(modbus_address=ADDRESS)
        screen.all_pages(board)
        station.begin(Trigger("contact"), 300, [(0, 100)])
        station.finish(300)
        board.stage("power_cut", for_s=1)  # so that the names are not counted twice
        board.sleep(5)
        station.begin(Trigger("contact"), 2 * 86400, [])
        for _ in range(24):  # one by one, since what is staged takes the simulator's heap
            board.calm()
            board.sleep(1800)
            board.stage("contact_closed")
            board.sleep(1800)
        sampling = names + board.process.order("heap")["bytes"] / 1000
        yield Figure("Live heap with all optional parts, sampling", sampling, "kB", SAMPLING_KB)
        yield Figure("The same, serving a pull", pull(), "kB", PEAK_KB)
        peaks = []
        for _ in screen.all_pages(board):
            screen.tap(board)
            peaks.append((pull(), screen.read(board).partition(" / ")[0]))
        yield worst("The same, with the display awake at any page", peaks, "kB", PEAK_KB)


def run_days_that_fit(profile):
    """Nothing is pulled, so nothing may be deleted."""
    with SimulatedBoard(Setup(profile=profile)) as board, tempfile.TemporaryDirectory() as archive:
        rig, days = Rig(board, archive), 0
        while True:
            rig.start(86400)
            board.sleep(86420)
            if rig.sampler.list_files("minutes").get(days + 1) != 1440 * MINUTE_BYTES:
                return days
            days += 1


def capacity():
    profile = profiles.load_profile()
    with ProcessPoolExecutor(2) as pool:
        plain, fitted = pool.map(run_days_that_fit, (profile, with_all_parts(profile)))
    yield Figure("Run-days of minute records in 2 MiB", plain, "", at_least=36)
    yield Figure("The same, with all optional parts", fitted, "", at_least=36)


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
            pulling = names + most_heap_kb(board, lambda: sampler.pull(field.archive), 0.01)
        yield Figure(
            "Live heap, sampling",
            max(days),
            "kB",
            SAMPLING_KB,
            note=f"of which names {names:.1f} kB",
        )
        yield Figure("Live heap, sampling and serving a pull", pulling, "kB", PEAK_KB)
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
    yield from fullest_board()
    yield from station_board()
