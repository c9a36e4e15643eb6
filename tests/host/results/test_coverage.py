"""Does the stated interval hold the simulated truth? docs/performance.md reports the figures.

Each of 100 seeds has its own board, sensor errors, calibration, weather and filter. The simulated
orifice and manometer are exact, so each seed also draws their errors, within the default limits.
"""

import dataclasses
import math
import random
import statistics

import pytest

from hivol.calibration import Orifice
from hivol.plans import Plan
from hivol.runs.archive import Archive
from hivol.runs.recompute import recompute
from hivol.service import bench
from hivol.sim import job
from hivol.sim.board import ORIFICE, Air, SimulatedBoard
from hivol.sim.scenario import Event, Scenario
from hivol.uncertainty import Assumptions
from support.sweeps import sample_or_whole

SEEDS = range(sample_or_whole(24, 100))
EXACT_STANDARD = Assumptions(orifice_percent=0, manometer_inh2o=0)
MISHAPS = ((), (), (Event("power_cut", 100, 20),), (Event("sensor_loss:dp", 100, 30),))


class SeldomAsking:
    """The link's timer for a calibration that polls every 15 s, which halves the test's time."""

    def __init__(self, board):
        self.monotonic, self.time = board.monotonic, board.time
        self.sleep = lambda seconds: board.sleep(max(seconds, 15))


def scenario(seed, draw):
    pressure_hpa = draw.uniform(850, 1020)
    airs = [
        Air(draw.uniform(-5, 35), pressure_hpa + draw.uniform(-15, 15), draw.uniform(20, 90))
        for _ in range(2)
    ]
    drop_pa = draw.uniform(2000, 7000)
    return Scenario(
        plan=Plan.lasting(draw.uniform(0.18, 0.225), 600),
        weather=((0, airs[0]),),
        calibration_air=airs[1],
        filter_start_pa=drop_pa,
        filter_end_pa=drop_pa,
        seed=seed,
        inlet=seed % 3 > 0,
        settings={"correction": "compensated" if seed % 3 == 2 else "method"},
        events=draw.choice(MISHAPS),
    )


def calibrate(board, sampler, flow, draw):
    """With a flawed certificate and manometer; and the same points with neither flaw."""
    gain, offset_pa = 1 + draw.uniform(-0.02, 0.02), draw.uniform(-0.05, 0.05) * 249.089
    certificate = Orifice(ORIFICE.slope / gain, ORIFICE.intercept)
    board.fit_orifice()
    sampler.link.timer = SeldomAsking(board)
    with bench.Bench(sampler) as session:
        session.zero()
        exact = bench.measure_points(session, ORIFICE, flow, board.manometer_pa)
    sampler.link.timer = board
    flawed = [(r, r.point(certificate, point.orifice_pa + offset_pa)) for r, point in exact]
    return bench.fit_points(sampler, certificate, flawed), bench.fit_points(sampler, ORIFICE, exact)


def trial(seed, folder):
    """The error and the expanded uncertainty, as shares of the true volume, in three readings."""
    draw, archive = random.Random(seed), Archive(folder)
    planned = scenario(seed, draw)
    setup = dataclasses.replace(job.setup_for(planned), unix_s=planned.start_unix_s - 600)
    with SimulatedBoard(setup) as board:
        sampler = board.connect()
        sampler.configure(**planned.settings)
        flawed, exact = calibrate(board, sampler, planned.plan.flow_std_m3_min, draw)
        sampler.upload_calibration(flawed)
        run_id = job.begin(board, sampler, planned)
        board.sleep(planned.plan.span_s + 40)
        true_m3 = board.truth()["volume_std_m3"]
        (run,) = sampler.pull(folder).runs
    ideal = recompute(archive, [run_id], exact, "exact standard")[0].run
    readings = {
        "drawn": (run, run.volume_uncertainty_m3),
        "exact, stated so": (ideal, archive.budget(ideal, EXACT_STANDARD).expanded),
        "exact, defaults": (ideal, ideal.volume_uncertainty_m3),
    }
    return {
        name: (each.volume_std_m3 / true_m3 - 1, expanded / true_m3)
        for name, (each, expanded) in readings.items()
    }


def judge(pairs):
    """How many intervals cover, and how much wider they are than would cover 95 %."""
    ratios = sorted(abs(error) / expanded for error, expanded in pairs)
    return sum(ratio <= 1 for ratio in ratios), 1 / ratios[math.ceil(0.95 * len(ratios)) - 1]


@pytest.mark.timeout(600)
def test_the_interval_covers_the_truth_and_is_not_twice_too_wide(tmp_path):
    trials = [trial(seed, tmp_path / str(seed)) for seed in SEEDS]
    groups = {"all": trials, "no inlet": trials[::3], "inlet": trials[1::3]}
    for name in trials[0]:
        for group, members in (groups | {"compensated": trials[2::3]}).items():
            pairs = [each[name] for each in members]
            covered, width = judge(pairs)
            median = statistics.median(expanded for _, expanded in pairs)
            print(f"{name}, {group}: {covered}/{len(pairs)}, {width:.2f} × needed, U {median:.1%}")
            assert covered >= 0.9 * len(pairs)
    assert judge([each["drawn"] for each in trials])[1] <= 2
