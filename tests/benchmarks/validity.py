"""Whether "valid" is earned: 2,000 runs with faults, and 500 without."""

import random
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from benchmarks.figure import Figure
from support import mishaps, skies

SITES = 50
DAYS, RUNS = 4, 10  # with faults: at each site, and on each day
CLEAN_RUNS = 10  # at each site
WHOLE_DAYS = 10  # so many sites make one of theirs the whole day of 30 K
_NEEDLESS_PERCENT = 0.5


def _with_faults(number):
    rng = random.Random(f"faults {number}")
    with mishaps.station(mishaps.draw_site(rng, number)) as place:
        return list(mishaps.sweep(rng, place, DAYS, RUNS))


def _without(number):
    rng = random.Random(f"weather {number}")
    days = [skies.draw_day(rng, 60 * rng.randint(20, 120)) for _ in range(CLEAN_RUNS)]
    if number % (SITES // WHOLE_DAYS) == 0:
        days[0] = skies.draw_day(rng, skies.DAY_S, skies.WIDE_DAY)
    with mishaps.station(mishaps.draw_site(rng, number)) as place:
        return [place.sample(day) for day in days]


def _at_every_site(job):
    with ProcessPoolExecutor(2) as pool:
        return [outcome for outcomes in pool.map(job, range(SITES)) for outcome in outcomes]


def _listed(outcomes):
    return "".join(
        f"\n       {each.worse_percent:.1f} %, {each.run.flags}, {each.site}, {each.faults}"
        for each in outcomes
    )


def faults():
    outcomes = _at_every_site(_with_faults)
    valid = [each for each in outcomes if each.run.valid]
    seen = [each for each in valid if not each.found_by]
    missed = [each for each in seen if each.is_wrong_and_valid]
    yield Figure("runs with faults", len(outcomes), "", at_least=2000)
    yield Figure("valid", len(valid), "")
    yield Figure(
        "valid, and over 2 % worse for the fault", len(missed), "", 0, note=_listed(missed)
    )
    yield Figure("the most that a valid run is worse", max(e.worse_percent for e in seen), "%", 2)
    for check, count in Counter(each.found_by for each in valid if each.found_by).items():
        yield Figure(f"unseen by any sensor, and found by: {check}", count, "")
    doubted = [each for each in outcomes if each.run.flags[-1:] == ["doubt_limit"]]
    doubted = [each for each in doubted if len(each.run.invalid_reasons) == 1]
    yield Figure("invalid through doubt alone", len(doubted), "")
    for inlet in (True, False):
        sound = (
            e for e in doubted if e.site.inlet == inlet and e.worse_percent < _NEEDLESS_PERCENT
        )
        label = f"of those, under 0.5 % worse, {'with' if inlet else 'without'} the inlet barometer"
        yield Figure(label, len(list(sound)), "")


def weather():
    outcomes = _at_every_site(_without)
    marked = [each for each in outcomes if each.run.flags or not each.run.valid]
    yield Figure("runs without faults", len(outcomes), "", at_least=500)
    yield Figure("invalid or flagged", len(marked), "", 0, note=_listed(marked))
    yield Figure("the most in doubt", max(each.run.doubt_percent for each in outcomes), "%")
