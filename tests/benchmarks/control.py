"""How quickly the flow settles, and whether it stays steady with a worse valve."""

from concurrent.futures import ProcessPoolExecutor

from benchmarks.figure import Figure, worst
from hivol.sim.board import Air
from support import envelope
from support.envelope import CORNERS, Case, settling_s

SEEDS = (1, 2, 3, 4)
CASES = [Case(air, kpa, kpa) for air in (*CORNERS, Air()) for kpa in (2, 7, 12)]
WORSE_VALVES = {"3 times slower": "valve_slow", "3 times the backlash": "valve_backlash"}


def responses(field, case):
    """Each step's name and trace, unless the blower cannot reach the flow after it."""
    field.board.sleep(60)  # for the valve to shut, as it does between runs
    field.start(case, 3600)
    for name, mains in (("start", 1), ("mains", 0.9), ("mains", 1), ("mains", 1.1), ("mains", 1)):
        field.board.clear("mains")
        field.board.stage("mains", factor=mains)
        trace = field.trace(60)
        if field.board.look()["valve"] < 0.99:
            yield name, trace, f"{case}, mains {mains}"
    field.sampler.stop_run()


def one_seed(seed):
    with envelope.calibrated(seed) as field:
        steps = [step for case in CASES for step in responses(field, case)]
        worse = {}
        for name, fault in WORSE_VALVES.items():
            field.board.stage(fault, factor=3)
            cases = [Case(air, 2, 7) for air in (Air(-30, 1030, 0), Air(), Air(45, 830, 100))]
            worse[name] = (
                [step for case in cases for step in responses(field, case)],
                [(case, field.sample(case, 3600)[1]) for case in cases],
            )
            field.board.clear(fault)
        return steps, worse


def measure():
    with ProcessPoolExecutor(2) as pool:
        seeds = list(pool.map(one_seed, SEEDS))
    steps = [step for steps, _ in seeds for step in steps]
    yield Figure(
        "Steps that the blower can follow", len(steps), "", note=f"of {5 * len(CASES) * len(SEEDS)}"
    )
    for kind, label in (("start", "a start"), ("mains", "a 10 % mains step")):
        times = [(settling_s(trace), where) for name, trace, where in steps if name == kind]
        yield worst(f"Within 2 % after {label}", times, "s", 25)
        yield Figure("  median", sorted(time for time, _ in times)[len(times) // 2], "s")
    overshoots = [
        (100 * max(0, max(trace) - 1), where) for name, trace, where in steps if name == "start"
    ]
    yield worst("Overshoot at a start", overshoots, "%", 5)
    for name in WORSE_VALVES:
        times = [
            (settling_s(trace), where) for _, worse in seeds for _, trace, where in worse[name][0]
        ]
        truths = [pair for _, worse in seeds for pair in worse[name][1]]
        yield worst(f"Valve {name}: within 2 % after any step", times, "s")
        yield worst(
            f"Valve {name}: true flow's CV", [(t["flow_cv_percent"], c) for c, t in truths], "%"
        )
        moves = [(t["valve_moves"] * 60 / t["sampled_s"], case) for case, t in truths]
        yield worst(f"Valve {name}: movements", moves, "/min")
