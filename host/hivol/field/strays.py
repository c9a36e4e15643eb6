"""A day's pressure or temperature that is far from those of the sampler's other days.

Two swapped digits give a believable figure, and a volume that is wrong by a quarter.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from hivol.field.doubts import where
from hivol.runs.field_row import FieldRow
from hivol.runs.hand import FieldRun
from hivol.runs.sites import name_key

_NEIGHBOURS = 3  # rows on each side, in order of time
_FEWEST_OTHERS = 2  # since of two rows, either may be the wrong one
# Beyond the range of those. All are hivol's own: weather moves the pressure by a few percent.
_ODD_SHARE, _IMPOSSIBLE_SHARE = 0.05, 0.15
_ODD_K = 20.0


class Stray(NamedTuple):
    run: FieldRun
    words: str
    is_impossible: bool


def strays(runs: Sequence[FieldRun]) -> Iterator[Stray]:
    for run, pascal, nearest in _beside_others(runs, "pressure", lambda row: row.pressure_pa):
        if (share := abs(pascal / nearest - 1)) > _ODD_SHARE:
            words = (
                f"{where(run)}: the pressure, {run.row.shown('pressure_pa')}, is {100 * share:.0f} "
                "% from that of any of the sampler's days around it. Check it. If the sampler was "
                "moved, name each row's site in a column `Site`."
            )
            yield Stray(run, words, share > _IMPOSSIBLE_SHARE and run.row.state == "sampled")
    for run, kelvin, nearest in _beside_others(runs, "temperature", lambda row: row.temperature_k):
        if (apart_k := abs(kelvin - nearest)) > _ODD_K:
            words = (
                f"{where(run)}: the temperature, {run.row.shown('temperature_k')}, is "
                f"{apart_k:.0f} K from that of any of the sampler's days around it. Check it."
            )
            yield Stray(run, words, False)


def _beside_others(
    runs: Sequence[FieldRun], name: str, reading: Callable[[FieldRow], float | None]
) -> Iterator[tuple[FieldRun, float, float]]:
    """Each run with its reading, and the nearest value in its neighbours' range."""
    places = defaultdict(list)
    for run in sorted(runs, key=lambda run: run.row.start):
        row = run.row
        if (value := reading(row)) and name not in row.seasonal:
            sampler = name_key(row.sampler) or run.file
            places[sampler, name_key(row.site), row.aqs_site].append((run, value))
    for days in places.values():
        for at, (run, value) in enumerate(days):
            around = days[max(0, at - _NEIGHBOURS) : at] + days[at + 1 : at + 1 + _NEIGHBOURS]
            if len(others := [other for _, other in around]) >= _FEWEST_OTHERS:
                yield run, value, max(min(others), min(max(others), value))
