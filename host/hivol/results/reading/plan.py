"""A sheet's layout: where its ids, its analytes and its masses are, and what goes with them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from hivol import numerals
from hivol.errors import InputError
from hivol.results import headings as h
from hivol.results.reading import wide
from hivol.results.reading.codes import Codes
from hivol.results.reading.columns import Placed, doubt_unclaimed
from hivol.results.reading.companions import Series, attach
from hivol.results.reading.pool import Pool, one_result, only
from hivol.results.reading.substances import names_substances
from hivol.results.reading.words import split_unit
from hivol.tables import Table

LONG, WIDE = "a row for each result", "a row for each sample"
CROSSED = "a column for each sample"

_FRACTION = re.compile(r"(?<![a-z])(?:filter|puf|xad|total|front|back|gas|particle)(?![a-z])")

IsKnown = Callable[[str], bool]  # whether a run has that sample id


@dataclass
class Plan:
    layout: str
    columns: list[Placed]
    ids: list[Placed] = field(default_factory=list)  # the best first
    analyte: Placed | None = None
    series: list[Series] = field(default_factory=list)


def find_plan(
    table: Table, columns: list[Placed], unit: str | None, known: Codes, is_known: IsKnown
) -> Plan:
    """`unit` is that of the whole sheet, if anything but its headings gives one."""
    pool = Pool(table.source, columns)
    analyte = only(pool.of(h.ANALYTE) or _by_names(pool, is_known), _analyte_rank)
    if analyte and _is_crossed(pool):
        plan = Plan(CROSSED, columns, [], analyte, _by_sample(pool, analyte, is_known))
    elif analyte:
        plan = Plan(LONG, columns, _ids(pool, table, is_known), analyte, _by_row(pool))
    else:
        plan = Plan(WIDE, columns, _ids(pool, table, is_known))
        plan.series = wide.with_analytes(pool, wide.weighed(pool), unit)
    for each in pool.of(None, h.UNUSED):
        doubt_unclaimed(each, known)
    attach(columns, plan.series, known, is_one_analyte=analyte is not None)
    return plan


def _by_names(pool: Pool, is_known: IsKnown) -> list[Placed]:
    """A column of substances names the analytes, though `Sample ID` may stand above it."""
    for each in pool.of(None, h.SAMPLE):
        least = 1 if pool.of(h.SAMPLE) and not each.role else 2
        is_open = not (each.is_told or each.holds_results or each.meaning.holds_masses)
        if is_open and names_substances(each.texts, least) and not _has_ours(each, is_known):
            each.become(h.ANALYTE, "by its cells", name="")
            return [each]
    return []


def _is_crossed(pool: Pool) -> bool:
    has_ids = any(each.is_told or not each.meaning.name for each in pool.of(h.SAMPLE))
    has_result = any(not each.meaning.name for each in pool.of(h.MASS))
    return not (has_ids or has_result or pool.of(h.BEFORE))


def _ids(pool: Pool, table: Table, is_known: IsKnown) -> list[Placed]:
    """Of several columns of ids, the archive shows which is ours."""
    ids = sorted(pool.of(h.SAMPLE), key=_id_rank, reverse=True)
    if not ids and any(cell.field is h.SAMPLE for cell in table.labelled):
        return []
    if not (ids := ids or [each for each in pool.of(None, h.UNUSED) if _has_ours(each, is_known)]):
        present = ", ".join(repr(each.column.heading) for each in pool.columns[:12])
        raise InputError(
            f"{table.source} has no 'sample' column: row {table.header_row} has {present}. "
            "Say which holds the ids, with --column 'HEADING=sample'."
        )
    if len(ids) > 1 and not ids[0].is_told:
        ids.sort(key=lambda each: not _has_ours(each, is_known))
    for each in ids:
        each.become(h.SAMPLE if each is ids[0] else h.UNUSED, name="")
    return ids


def _has_ours(each: Placed, is_known: IsKnown) -> bool:
    """Under a heading that says nothing of ids, a small number could match by chance."""
    texts = (text for text in each.texts if each.role is h.SAMPLE or not numerals.split(text)[0])
    return not each.is_told and any(map(is_known, texts))


def _by_row(pool: Pool) -> list[Series]:
    """One result in a row, or one for each fraction."""
    found = [each for each in pool.of(h.MASS) if each.texts] or pool.of(h.MASS)
    extra = [each for each in pool.of(None, h.SERIES) if each.meaning.holds_masses]
    if not found and pool.of(h.BEFORE, h.AFTER):
        return wide.weighed(pool)
    if not found and (len(extra) == 1 or all(map(_fraction, extra))):
        found, extra = extra, []
    for each in found:
        each.become(h.MASS)
    for each in extra:
        each.become(h.DOUBTFUL, "it holds masses too")
    for each in pool.of(h.BEFORE, h.AFTER):
        each.become(h.UNUSED)
    fractions = [_fraction(each) for each in found]
    if len(set(fractions)) == len(found) > 1 and all(fractions):
        return [Series([each], "", part) for each, part in zip(found, fractions, strict=True)]
    if not (found or extra):
        pool.refuse()
    return [Series(one_result(found), "")] if found else []


def _by_sample(pool: Pool, analyte: Placed, is_known: IsKnown) -> list[Series]:
    for each in pool.columns:
        name, has = split_unit(each.column.heading)[0], each.meaning.concepts
        if each is analyte or each.is_told or not name:
            continue
        is_id = "number" in has or "blank" in has
        could_be = each.role in (h.SAMPLE, h.DOUBTFUL, h.UNUSED) and not each.meaning.why_unused
        may_hold = each.holds_results or (is_id and not each.texts)
        if is_known(name) or (may_hold and (not each.role or (could_be and is_id))):
            each.become(h.MASS, name=name)
    if not (found := [each for each in pool.of(h.MASS, h.SERIES) if each.meaning.name]):
        pool.refuse()
    return [Series([each], each.meaning.name) for each in found]


def _fraction(each: Placed) -> str:
    """The user can name any, as in `mass (stage 1)`."""
    found = _FRACTION.search(each.column.heading.lower())
    return found[0] if found else each.meaning.name * each.is_told


def _analyte_rank(each: Placed) -> tuple[bool, bool]:
    is_code = re.search(r"(?i:code|number|(?<![a-z])(?:id|no))\W*$|Id$", each.column.heading)
    return not each.holds_results, not is_code


def _id_rank(each: Placed) -> tuple[bool, ...]:
    has = each.meaning.concepts
    ranks = (
        "theirs" not in has,
        "unknown" not in has,
        "ours" in has,
        "sample" in has,
        "filter" in has,
    )
    return each.is_told, bool(each.texts), *ranks
