"""What follows from several of a sheet's measurements: totals of fractions, and mean blanks."""

import dataclasses
import math
import re
import statistics
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

from hivol.results import masses
from hivol.results.masses import Mass, Measurement

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)
# The parts of a sampling train, of which none holds what another does
_SEPARATE = re.compile(
    r"(?:[ _-]?(?:filter|puf|xad|[qg]ff|quartz|glass|fib(?:er|re)|teflon|ptfe|sorbent|resin|foam"
    r"|plug|cartridge|denuder|impinger|rinse|gas(?:eous)?|vapou?r|partic(?:les?|ulate)|phase|front"
    r"|back|backup|top|bottom|upper|lower|half|coarse|fine|stage|(?:in)?soluble|\d(?!\d\d)"
    r"|[abfgp]\b|(?<=puf)/xad)){1,4}",
    re.IGNORECASE,
)
_MOST_NAMED = 12
_Flagged = tuple[Measurement, list[str]]


def with_means(
    measurements: Sequence[Measurement], identity: Callable[[Measurement], str]
) -> Iterator[Measurement]:
    """Replicates become their mean. An empty cell gives way to a row that has the mass."""
    for group in grouped(measurements, lambda each: (identity(each), *substance(each))).values():
        if len(group) == 1:
            yield group[0]
            continue
        said = [each for each in group if not masses.is_unmeasured(each.mass) or each.mass.flags]
        is_numbered = len({each.replicate for each in group}) == len(group)
        if is_numbered:
            yield dataclasses.replace(group[0], mass=masses.mean([each.mass for each in group]))
        else:
            yield from said or group[:1]


def with_totals(
    measurements: Sequence[Measurement], identity: Callable[[Measurement], str]
) -> Iterator[_Flagged]:
    """Each sample's fractions, then their total unless the sheet has one or repeats a fraction."""
    fractions = {
        name: len(parts) * _are_apart(parts) for name, parts in _parts(measurements).items()
    }
    groups = grouped(measurements, lambda each: (identity(each), each.analyte))
    for group in groups.values():
        counts = Counter(each.fraction or "total" for each in group) if len(group) > 1 else {}
        for each in group:
            yield each, ["duplicate"] if counts.get(each.fraction or "total", 1) > 1 else []
        wanted = fractions.get(group[0].analyte, 0)
        parts = {each.fraction or "total" for each in group}
        if wanted > 1 and "total" not in parts and len(parts) == len(group):
            yield _total(group, wanted)


def unsummed(measurements: Sequence[Measurement]) -> list[str]:
    """A warning if fractions that may overlap, such as PM10 and PM2.5, were not added up."""
    found = (parts for parts in _parts(measurements).values() if len(parts) > 1)
    odd = sorted({part for parts in found if not _are_apart(parts) for part in parts})
    names = ", ".join(map(repr, odd[:_MOST_NAMED]))
    advice = "If they are separate, call them filter and PUF, or stage 1, stage 2 and so on."
    return [f"The fractions {names} may overlap, so hivol added no total. {advice}"] * bool(odd)


def _parts(measurements: Sequence[Measurement]) -> dict[str, set[str]]:
    parts = defaultdict(set)
    for each in (each for each in measurements if each.fraction not in ("", "total")):
        parts[each.analyte].add(each.fraction)
    return parts


def _are_apart(fractions: Iterable[str]) -> bool:
    return all(map(_SEPARATE.fullmatch, fractions))


def _total(group: Sequence[Measurement], fractions: int) -> _Flagged:
    parts = [each.mass for each in group if not masses.is_unmeasured(each.mass)]
    mass = masses.total([each.mass for each in group])
    flags = ["fraction_missing"] if 0 < len(parts) < fractions else []
    if mass.value is not None and any(part.non_detect for part in parts):
        flags.append("partly_non_detect")
    return dataclasses.replace(group[0], fraction="total", mass=mass, row=0), flags


def mean_blanks(blanks: Iterable[Measurement]) -> dict[Hashable, Mass]:
    """Beside blanks that were detected, one that was not counts as half its limit.

    The uncertainty is that of what one more blank would show, or else that of the analysis.
    """
    means: dict[Hashable, Mass] = {}
    for what, group in grouped((each for each in blanks if each.mass.is_sound), substance).items():
        found = [each.mass for each in group if each.mass.value is not None]
        halves = [each.mass.limit / 2 for each in group if each.mass.non_detect and each.mass.limit]
        if found:
            values = [mass.value or 0 for mass in found] + halves
            count = len(values)
            scatter = statistics.stdev(values) * math.sqrt(1 + 1 / count) if count > 1 else 0
            analysis = statistics.fmean(mass.standard_uncertainty for mass in found)
            means[what] = Mass(
                statistics.fmean(values),
                standard_uncertainty=max(scatter, analysis),
                cell=max(found, key=lambda mass: mass.value or 0).cell,
            )
    return means


def blank_for(
    each: Measurement, fractions: Sequence[Measurement], blanks: dict[Hashable, Mass]
) -> Mass | None:
    """A total that we added up has the blanks of just those fractions that went into it."""
    if each.row:
        return blanks.get(substance(each))
    detected = (substance(part) for part in fractions if part.mass.value is not None)
    parts = [blanks[what] for what in detected if what in blanks]
    return masses.total(parts) if parts else blanks.get(substance(each))


def grouped(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def substance(each: Measurement) -> tuple[str, str]:
    return each.analyte, each.fraction
