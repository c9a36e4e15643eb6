"""Short runs with faults drawn at random, each beside the same run without them."""

import contextlib
import math
import tempfile
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from hivol.errors import HivolError, InputError
from hivol.plans import Plan
from hivol.provision import profiles
from hivol.runs.archive import Archive
from hivol.service import adjustment, checks
from hivol.service.bench import Bench
from hivol.sim import faults, job
from hivol.sim.board import Air, Setup, SimulatedBoard
from hivol.sim.drives import FAMILY
from support.envelope import FLOW, percent

MOST_WORSE_PERCENT = 2.0
DRIVES = [name for name in FAMILY if name != "hopeless"]
# The least and the greatest factor, and whether it may be negative
_SIZES = {
    "dp_offset": (100, 12000, True),
    "sensor_bias:barometer": (300, 25000, True),
    "sensor_bias:inlet": (300, 25000, True),
    "sensor_bias:ambient": (2, 40, True),
    "leak": (0.05, 5, False),
    "blockage": (0.3, 100, False),
    "mains": (0.6, 1.25, False),
    "valve_slow": (1.5, 20, False),
    "valve_backlash": (2, 100, False),
    "clock_jump": (10, 1e6, True),
}
# Those that leave a believable number are drawn more often.
_WEIGHTS = {"dp_offset": 6, "hose_off:dp": 2, "relay_stuck": 2, "power_cut": 3, "blockage": 3}
_WEIGHTS |= {"mains": 3} | {name: 3 for name in _SIZES if name.startswith("sensor_bias")}
BEFORE_S = -math.inf  # the time of a fault that is there before the run is started
_FULL_BLOCKS = 16
_OWN_LIMIT = 1.2  # of the most that a sound filter drops, as docs/validity.md advises


@dataclass(frozen=True)
class Site:
    drive: str
    inlet: bool
    correction: str
    seed: int
    tuned: bool = True


@dataclass(frozen=True)
class Day:
    seconds: int
    weather: tuple
    start_kpa: float
    end_kpa: float
    on_flow_fault: str = "stop"


@dataclass(frozen=True)
class Fault:
    name: str
    at_s: float
    for_s: float | None = None
    factor: float = 1


@dataclass(frozen=True)
class Outcome:
    site: Site
    day: Day
    faults: tuple
    run: object
    error_percent: float
    usual_error_percent: float = 0.0
    found_by: str | None = None  # the check that found a fault which no sensor can see

    @property
    def worse_percent(self):
        return abs(self.error_percent) - abs(self.usual_error_percent)

    @property
    def is_wrong_and_valid(self):
        return self.run.valid and self.worse_percent > MOST_WORSE_PERCENT


def draw_site(rng, number):
    """A third have no inlet barometer. One in nine is the usual valve, never tuned."""
    inlet, correction = [(False, "method"), (True, "method"), (True, "compensated")][number % 3]
    drive = [*DRIVES, None][number // 3 % (len(DRIVES) + 1)]
    return Site(drive or "fine", inlet, correction, rng.randrange(10**6), tuned=bool(drive))


def draw_day(rng):
    seconds = 60 * rng.randint(15, 30)
    air = Air(rng.uniform(-10, 35), rng.uniform(985, 1030), rng.uniform(10, 95))
    later = replace(air, temperature_c=air.temperature_c + rng.uniform(-3, 3))
    start_kpa = rng.uniform(2, 5)
    end_kpa = start_kpa * rng.uniform(1, 1.2)
    policy = rng.choice(["stop", "continue"])
    return Day(seconds, ((0, air), (seconds, later)), start_kpa, end_kpa, policy)


def draw_fault(rng, site, day):
    """A fifth begin around the run's start or its end, where they are hardest to see."""
    names = [name for name in faults.fault_names() if site.inlet or not _needs_inlet(name)]
    (name,) = rng.choices(names, [_WEIGHTS.get(name, 1) for name in names])
    spans = [(-12, day.seconds), (-12, 30), (day.seconds - 30, day.seconds + 10), None]
    (span,) = rng.choices(spans, [75, 12, 8, 5])
    at_s = rng.uniform(*span) if span and name != "storage_full" else BEFORE_S
    lengths = [None, rng.uniform(0, day.seconds), _log_uniform(rng, 2, day.seconds)]
    for_s = None if name == "leak" else rng.choice(lengths)  # a hole does not heal
    low, high, is_signed = _SIZES.get(name, (1, 1, False))
    factor = _log_uniform(rng, low, high) * (rng.choice((-1, 1)) if is_signed else 1)
    return Fault(name, round(at_s, 1) if span and at_s > BEFORE_S else at_s, for_s, factor)


def _needs_inlet(name):
    return name.endswith(":inlet") or name == "barometers_swapped"


def _log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


class Station:
    def __init__(self, site, board, folder):
        self.site, self.board, self.sampler = site, board, board.connect()
        self.archive = Archive(folder)
        if site.tuned:
            job.tune_drive(board, self.sampler)
        self.sampler.upload_calibration(job.calibrate(board, self.sampler))
        self.sampler.configure(correction=site.correction)

    def sample(self, day, staged=(), usual=None):
        """`usual` is the outcome of that day without faults."""
        board = self.board
        run_id = self._start(day, staged)
        board.sleep(day.seconds + 15)
        if not board.look()["powered"]:
            board.clear("power_cut")
            board.sleep(70)
        if run_id:
            self._wait_for_the_end()
            self.sampler.pull(self.archive.folder)
        true_m3, run = board.truth()["volume_std_m3"], run_id and self.archive.summary(run_id)
        error = percent(run.volume_std_m3, true_m3) if run and true_m3 else 0.0
        outcome = Outcome(self.site, day, staged, run, error, usual.error_percent if usual else 0)
        if usual and run and outcome.is_wrong_and_valid:
            outcome = replace(outcome, found_by=self._check(outcome))
        self._mend(staged)
        if usual and run and outcome.is_wrong_and_valid and not outcome.found_by:
            outcome = replace(outcome, found_by=self._with_own_limit(day, staged))
        return outcome

    def _with_own_limit(self, day, staged):
        """The same run again, on a sampler that has been told what its filters drop."""
        if not any(fault.name == "blockage" for fault in staged):
            return None
        usual_kpa = self.sampler.settings()["limit_filter_kpa"]
        self.sampler.configure(limit_filter_kpa=_OWN_LIMIT * day.end_kpa)
        sound, blocked = (self.sample(day, each).run for each in ((), staged))
        self.sampler.configure(limit_filter_kpa=usual_kpa)
        is_found = sound.valid and "filter_tight" in blocked.flags and not blocked.valid
        return "limit_filter_kpa" if is_found else None

    def _start(self, day, staged):
        """None if the board refuses."""
        board = self.board
        self.sampler.configure(on_flow_fault=day.on_flow_fault)
        board.set_weather(day.weather[:1])
        board.fit_filter(1000 * day.start_kpa)
        board.sleep(20 + board.drive.stroke_s)
        for fault in (fault for fault in staged if fault.at_s == BEFORE_S):
            self._stage_before(fault)
        try:
            run_id = self.sampler.start_run(Plan.lasting(FLOW, day.seconds))
            in_s = datetime.fromisoformat(self.sampler.status().run.start).timestamp()
            in_s -= self.sampler.link.request("status")["unix_ms"] / 1000
        except HivolError:
            return None
        board.zero_truth()
        board.set_weather(day.weather, in_s)
        board.fit_filter(1000 * day.start_kpa, 1000 * day.end_kpa, day.seconds, in_s)
        for fault in (fault for fault in staged if fault.at_s > BEFORE_S):
            board.stage(fault.name, max(0, in_s + fault.at_s), fault.for_s, fault.factor)
        board.sleep(in_s)
        return run_id

    def _stage_before(self, fault):
        if fault.name == "storage_full":
            self.board.fill_flash(_FULL_BLOCKS)
        else:
            self.board.stage(fault.name, 0, fault.for_s, fault.factor)
        self.board.sleep(20)

    def _wait_for_the_end(self):
        """A run that lost its clock in the dark ends late."""
        while True:
            with contextlib.suppress(HivolError):
                if not self.sampler.status().run:
                    return
            self.board.sleep(30)

    def _check(self, outcome):
        """With the faults still there."""
        self.board.sleep(15)
        for fault in outcome.faults:
            is_steady = fault.at_s == BEFORE_S and fault.for_s is None
            if fault.name == "leak" and self._leak_check_voids(outcome.run):
                return "check leak"
            if (
                fault.name.startswith("sensor_bias")
                and is_steady
                and self._needs_adjusting(outcome)
            ):
                return "adjust"
        return None

    def _leak_check_voids(self, run):
        self._check_for_leaks()
        self.sampler.pull(self.archive.folder)
        is_void = not self.archive.summary(run.run_id).valid
        self.board.calm()
        self._check_for_leaks()
        return is_void

    def _check_for_leaks(self):
        self.board.fit_plug()
        with contextlib.suppress(HivolError), Bench(self.sampler) as bench:
            checks.keep(self.sampler, "leak", checks.find_leak(bench))

    def _needs_adjusting(self, outcome):
        _, air = outcome.day.weather[-1]
        true = {"temperature_k": air.temperature_c + 273.15, "pressure_pa": 100 * air.pressure_hpa}
        try:
            adjustment.adjust(self.sampler, **true)
        except InputError as refusal:
            return "The sensor would need" in str(refusal)
        self.sampler.configure(temperature_offset_k=0, pressure_offset_pa=0)
        return False

    def _mend(self, staged):
        self.board.calm()
        if any(fault.name == "storage_full" for fault in staged):
            self.board.fill_flash(None)
        if staged:
            self.board.sleep(5)
            self.sampler.set_clock()


@contextlib.contextmanager
def station(site):
    profile = profiles.load_profile(inlet=site.inlet)
    setup = Setup(seed=site.seed, profile=profile, drive=FAMILY[site.drive])
    with SimulatedBoard(setup) as board, tempfile.TemporaryDirectory() as folder:
        yield Station(site, board, Path(folder))


def sweep(rng, place, days, runs):
    """So many runs on each of so many days. One that the board refuses is drawn again."""
    for day in (draw_day(rng) for _ in range(days)):
        usual, left = place.sample(day), runs
        while left:
            staged = tuple(draw_fault(rng, place.site, day) for _ in range(rng.choice((1, 2))))
            if (outcome := place.sample(day, staged, usual)).run:
                left -= 1
                yield outcome
