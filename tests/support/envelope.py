"""Runs across the envelope of weather and filter load, on one board that is calibrated once."""

import contextlib
import itertools
import tempfile
from dataclasses import dataclass

from hivol.plans import Plan
from hivol.provision import profiles
from hivol.sim import job
from hivol.sim.board import Air, Setup, SimulatedBoard

FLOW = 0.225
CORNERS = [Air(*corner) for corner in itertools.product((-30, 45), (830, 1030), (0, 100))]
_LEAD_S = 40


@dataclass(frozen=True)
class Case:
    air: Air
    start_kpa: float
    end_kpa: float
    warming_k: float = 0

    def __str__(self):
        air = self.air
        swing = f"{self.warming_k:+g} K, " if self.warming_k else ""
        return (
            f"{air.temperature_c} °C, {swing}{air.pressure_hpa} hPa, {air.rh_percent} % RH, "
            f"{self.start_kpa} to {self.end_kpa} kPa"
        )


class Field:
    def __init__(self, board, archive):
        self.board, self.archive, self.sampler = board, archive, board.connect()
        self.calibration = job.calibrate(board, self.sampler)
        self.sampler.upload_calibration(self.calibration)
        self.sampler.configure(correction="compensated")

    def move_to(self, case, seconds):
        air = case.air
        later = Air(air.temperature_c + case.warming_k, air.pressure_hpa, air.rh_percent)
        self.board.set_weather([(_LEAD_S, air), (_LEAD_S + seconds, later)])
        self.board.fit_filter(1000 * case.start_kpa, 1000 * case.end_kpa, seconds, _LEAD_S)
        self.board.sleep(_LEAD_S - 13)

    def start(self, case, seconds):
        """Returns as the blower starts."""
        self.move_to(case, seconds)
        self.sampler.start_run(Plan.lasting(FLOW, seconds))
        self.board.zero_truth()
        self.board.sleep(10)
        while not self.board.look()["blower"]:
            self.board.sleep(0.1)

    def sample(self, case, seconds):
        """The run's summary, and the truth."""
        self.start(case, seconds)
        self.board.sleep(seconds + 20)
        return self.sampler.pull(self.archive).runs[-1], self.board.truth()

    def trace(self, seconds):
        """The true flow over its setpoint, at the end of every half second."""
        return [
            self.board.sleep(0.5) or self.board.look()["flow_std_m3_min"] / FLOW
            for _ in range(2 * seconds)
        ]


@contextlib.contextmanager
def calibrated(seed):
    """At 20 °C and sea level, with the inlet barometer."""
    setup = Setup(seed=seed, profile=profiles.load_profile(inlet=True))
    with SimulatedBoard(setup) as board, tempfile.TemporaryDirectory() as archive:
        yield Field(board, archive)


def percent(value, truth):
    return 100 * (value / truth - 1)


def worst_minute_percent(truth):
    return max(abs(percent(truth[f"minute_{end}_m3_min"], FLOW)) for end in ("min", "max"))


def settling_s(trace):
    """From when the flow stays within 2 %."""
    outside = [number for number, ratio in enumerate(trace, 1) if abs(ratio - 1) > 0.02]
    return (outside[-1] + 1) / 2 if outside else 0
