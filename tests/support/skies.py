"""Weather that must not be taken for a fault.

The files are days at Greensboro, North Carolina, from NREL's TMY3 data set, station 723170. They
are hourly, so a gust front is added to each, as sharp as one can be.
"""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import hivol
from hivol.sim.board import Air
from hivol.sim.weather import read_weather
from support.mishaps import Day

DAY_S = 86400
_SWING_K = 30
_FRONT_K, _FRONT_HPA = 12, 5  # at most
_FRONT_S = (60, 600)


def _stretched(weather):
    """The demo's day of 22 K."""
    low, high = (pick(air.temperature_c for _, air in weather) for pick in (min, max))
    scale = _SWING_K / (high - low)
    return tuple(
        (s, replace(air, temperature_c=low + scale * (air.temperature_c - low)))
        for s, air in weather
    )


WIDE_DAY = _stretched(read_weather(Path(hivol.__file__).parent / "data" / "greensboro.csv"))
DAYS = [
    WIDE_DAY,
    *map(read_weather, sorted(Path(__file__).parents[1].glob("fixtures/weather/*.csv"))),
]


def draw_day(rng, seconds, weather=None):
    """So long a part of one of the days, with a front, and a filter that loads by up to 4 kPa."""
    weather, begin_s = weather or rng.choice(DAYS), rng.uniform(0, DAY_S - seconds)
    front_s, passing_s = rng.uniform(0, seconds), rng.uniform(*_FRONT_S)
    strength = rng.uniform(0.3, 1) * rng.choice((1, 1, -1))  # or a warm wind off the mountains

    def air(s):
        passed = strength * min(1, max(0, (s - front_s) / passing_s))
        celsius, hpa, rh_percent = _between(weather, min(DAY_S, begin_s + s))
        return Air(celsius - _FRONT_K * passed, hpa + _FRONT_HPA * passed, rh_percent)

    moments = sorted({*range(0, seconds + 1, 600), seconds, front_s, front_s + passing_s})
    start_kpa = rng.uniform(2, 5)
    return Day(
        seconds, tuple((s, air(s)) for s in moments), start_kpa, start_kpa + rng.uniform(0, 4)
    )


def _between(weather, s):
    (begin_s, a), (end_s, b) = next(pair for pair in pairwise(weather) if pair[1][0] >= s)
    share = (s - begin_s) / (end_s - begin_s)
    return [x + share * (y - x) for x, y in zip(a.row(), b.row(), strict=True)]
