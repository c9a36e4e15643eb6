"""What on a field sheet might be a mistake: columns that were not understood, and rows at odds."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from hivol import numerals
from hivol.field import columns, conditions, headings
from hivol.field.page import Page
from hivol.runs.field_row import FieldRow
from hivol.runs.hand import FieldRun
from hivol.runs.sites import name_key
from hivol.tables import Column, fields
from hivol.tables.grid import is_comment, listed
from hivol.worksheets import doubts
from hivol.worksheets.strangers import Stranger

_OF_THE_LABORATORY = re.compile(r"qualif|\blab|dilution|blank|weigh|mass|tare|gross|analy", re.I)
_OF_THE_BENCH = re.compile(r"extract|digest|inject|aliquot|hold|retention|\b[mµu]l\b(?!/)", re.I)
_OUTAGE = re.compile(r"outage|down ?time|power|lost|interrupt", re.I)
# The role that a column of numbers may have, by its heading. The first that fits is offered.
_LOOKS_LIKE = {
    "slope": r"slope|^m$",
    "intercept": r"intercept|^b$",
    "standard volume": r"(?<!un)(?:corr|standard|std|normal).*\bvol|\bvol.*\b(?:corr|standard|std)",
    "volume": r"\bvol|[(\[][a-z. ]*(?:m|ft)[3³][)\]]|(?:^|(?<!per) )[ns]?(?:m|ft)[3³]$",
    "flow": r"flow|cfm\b|\bcmm\b|(?:m[3³]|\bl)/(?:min|h)",
    "elapsed": r"\btimer?\b|elapse|duration|\b(?:hours|hrs?|minutes|mins|et[im])\b|^min$",
}
_SEA_LEVEL = doubts.says(
    r"sea level|\b(?:m?slp|msl|qnh)\b",
    "be a pressure at sea level, which is not the site's",
    "Convert it with `hivol calc station-pressure`, into a column `Pressure`.",
)
_PROGRAMME = re.compile(r"\b(?:PM[- ]?10|TSP)\b", re.I)
_MOST_REMARKS = 30  # that are shown of one table
_OVERLAP = timedelta(hours=1)  # by which a day's timer may run into the next day


def refuse_doubtful(page: Page, roles: Mapping[str, str] | None) -> None:
    """What might change a volume, and was not understood. The masses are left alone."""
    for column in page.columns.values():
        columns.require_unit(page.table, column)
    for air in (headings.TEMPERATURE, headings.PRESSURE):
        if not any(each in page.columns for each in (*air.day, *air.extremes)):
            page.rules += [_at_sea_level] * (air is headings.PRESSURE)
            page.rules.append(doubts.rival(air.day.mean))
    if not any(each in page.columns for each in headings.TIMES):
        page.rules += [_lost_time, doubts.rival(headings.ELAPSED)]
    page.rules += [*conditions.rules(page), _another_figure]
    conditions.check_headings(page)
    theirs = {each.heading: "ignore" for each in page.table.columns if _is_the_laboratorys(each)}
    doubts.refuse_doubtful(page.table, {**theirs, **(roles or {})}, page.rules)


def _at_sea_level(each: Stranger) -> doubts.Doubt | None:
    return _SEA_LEVEL(each) if each.is_column else None


def _lost_time(each: Stranger) -> doubts.Doubt | None:
    if not (_has_numbers(each) and _OUTAGE.search(each.name) and _is_a_time(each)):
        return None
    advice = "hivol subtracts none, so give the time that was sampled in a column `Elapsed`."
    return doubts.Doubt("be time in which no air was sampled", advice=advice)


def _is_a_time(each: Stranger) -> bool:
    return each.quantity(headings.ELAPSED) is not None


def _another_figure(each: Stranger) -> doubts.Doubt | None:
    """It may be the true one, even where another column gives the same quantity."""
    if not _has_numbers(each) or _OF_THE_BENCH.search(each.name) or _OUTAGE.search(each.name):
        return None
    name = each.name.replace("_", " ")
    role = next((r for r, looks in _LOOKS_LIKE.items() if re.search(looks, name, re.I)), None)
    return doubts.Doubt(f"be the {role}", role) if role else None


def _has_numbers(each: Stranger) -> bool:
    """A time of day or a date is none."""
    parts = map(numerals.split, each.values if each.is_column else ())
    return any(numeral and (not unit or fields.is_unit(unit)) for numeral, unit in parts)


def mind_programme(page: Page, runs: Sequence[FieldRun]) -> None:
    """A title is not taken for a setting, but it may show that one is missing."""
    texts = (text for line in page.table.loose.values() for text in line if not is_comment(text))
    named = next(filter(None, map(_PROGRAMME.search, texts)), None)
    if named and not any(run.row.programme for run in runs):
        page.warn(
            f"{page.table.source} mentions {named[0]}, and names no programme, so no range of "
            "flows is checked. Add a line `programme`, or give --programme."
        )


def remarks(source: str, runs: Sequence[FieldRun]) -> Iterator[str]:
    said = [run for run in runs if run.row.state == "sampled" and run.row.remarks]
    if said:
        quoted = listed((f"{run.row.remarks!r} ({run.place})" for run in said), _MOST_REMARKS)
        yield f"{source} has remarks from which nothing is taken: {quoted}."


def overlaps(runs: Sequence[FieldRun]) -> Iterator[str]:
    """A sampler holds one filter at a time."""
    by_sampler = defaultdict(list)
    for run in runs:
        if run.row.state == "sampled":
            by_sampler[name_key(run.row.sampler)].append(run)
    for own in by_sampler.values():
        for first, second in pairwise(sorted(own, key=lambda run: run.row.start)):
            if overlap(first.row, second.row):
                yield (
                    f"{where(first)} and {where(second)} overlap in time on one sampler. Check "
                    "their dates, or name each row's sampler in a column `Sampler`."
                )


def overlap(first: FieldRow, second: FieldRow) -> bool:
    """Rows that give only their day all start at midnight, and several may fit into it."""
    starts = [datetime.fromisoformat(row.start) for row in (first, second)]
    lengths = [timedelta(seconds=row.sampled_s) for row in (first, second)]
    if first.start == second.start and first.start.endswith("T00:00:00"):
        return lengths[0] + lengths[1] > timedelta(days=1) + _OVERLAP
    return min(starts[0] + lengths[0], starts[1] + lengths[1]) - max(starts) > _OVERLAP


def shared_lines(runs: Sequence[FieldRun]) -> Iterator[str]:
    users = defaultdict(set)
    for run in runs:
        if run.calibration:
            users[run.calibration].add(run.row.sampler.casefold())
    for names in users.values():
        if len(names) > 1:
            listed = " and ".join(map(repr, sorted(names)))
            yield f"Samplers {listed} have the same calibration. Each should have its own."


def where(run: FieldRun) -> str:
    return f"{run.file}, {run.place}"


def _is_the_laboratorys(column: Column) -> bool:
    is_mass = "mass" in fields.kinds_of((column.unit or "").partition("/")[0])
    return not column.known and bool(is_mass or _OF_THE_LABORATORY.search(column.heading))
