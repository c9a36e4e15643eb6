"""A sheet's layout: where its ids, its analytes and its masses are, and what goes with them."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from hivol import numerals
from hivol.errors import InputError
from hivol.results import headings as h
from hivol.results.masses import mass_unit
from hivol.results.reading import meanings
from hivol.results.reading.codes import Codes
from hivol.results.reading.columns import Placed, doubt_codes
from hivol.results.reading.companions import Series, attach
from hivol.results.reading.substances import is_particles, is_substance, names_substances
from hivol.results.reading.words import split_unit
from hivol.tables import Field, Table

LONG, WIDE = "a row for each result", "a row for each sample"
CROSSED = "a column for each sample"

IsKnown = Callable[[str], bool]  # whether a run has that sample id

_BALANCE_UNITS = ("kg", "g", "mg")
_OF_A_FILTER = {"weight", "filter", "sample"}  # words for what may include the filter itself
_REPLICATE = re.compile(r"\d{1,2}|[A-C]")


@dataclass
class Plan:
    layout: str
    columns: list[Placed]
    ids: list[Placed] = field(default_factory=list)  # the best first
    analyte: Placed | None = None
    series: list[Series] = field(default_factory=list)


class Planner:
    """`unit` is that of the whole sheet, if anything but its headings gives one."""

    def __init__(self, table: Table, columns: list[Placed], unit: str | None) -> None:
        self._table, self._columns = table, columns
        self._has_unit = bool(unit or self._of(h.UNIT))
        self._unit = unit

    def plan(self, known: Codes, is_known: IsKnown) -> Plan:
        analyte = self._only(self._of(h.ANALYTE) or self._by_names(is_known), _analyte_rank)
        if analyte and self._is_crossed():
            plan = Plan(CROSSED, self._columns, [], analyte, self._by_sample(analyte, is_known))
        else:
            ids = self._ids(is_known)
            series = self._by_row() if analyte else self._by_analyte(self._weighed())
            plan = Plan(LONG if analyte else WIDE, self._columns, ids, analyte, series)
        for each in self._of(None, h.UNUSED):
            if each.is_told or each.meaning.why_unused:
                continue
            if not (each.holds_results and each.holds_figures):
                doubt_codes(each, known)
            elif plan.layout == LONG and not each.role and _has_non_detects(each):
                each.become(h.DOUBTFUL, "it has non-detects")
        attach(self._columns, plan.series, known, is_one_analyte=analyte is not None)
        return plan

    def _of(self, *roles: Field | None) -> list[Placed]:
        return [each for each in self._columns if each.role in roles]

    def _only(self, found: Sequence[Placed], rank: Callable[[Placed], object]) -> Placed | None:
        """The best of several columns for one role. Equals that differ need the user's word."""
        ranks = {each: (each.is_told, bool(each.texts), rank(each)) for each in found}
        best = max(found, key=ranks.__getitem__, default=None)
        for each in found:
            if best and each is not best:
                is_rival = ranks[each] == ranks[best] and each.texts != best.texts
                note = f"{best.column.heading!r} may be the same thing"
                each.become(*(h.DOUBTFUL, note) if is_rival else (h.UNUSED,))
        return best

    def _by_names(self, is_known: IsKnown) -> list[Placed]:
        """A column of substances names the analytes, though `Sample ID` may stand above it."""
        for each in self._of(None, h.SAMPLE):
            least = 1 if self._of(h.SAMPLE) and not each.role else 2
            is_open = not (each.is_told or each.holds_results or each.meaning.holds_masses)
            if (
                is_open
                and names_substances(each.texts, least)
                and not self._has_ours(each, is_known)
            ):
                each.become(h.ANALYTE, "by its cells", name="")
                return [each]
        return []

    def _is_crossed(self) -> bool:
        has_ids = any(each.is_told or not each.meaning.name for each in self._of(h.SAMPLE))
        has_result = any(not each.meaning.name for each in self._of(h.MASS))
        return not (has_ids or has_result or self._of(h.BEFORE))

    def _ids(self, is_known: IsKnown) -> list[Placed]:
        """Of several columns of ids, the archive shows which is ours."""
        ids = sorted(self._of(h.SAMPLE), key=_id_rank, reverse=True)
        if not (ids or self._table.setting(h.SAMPLE)):
            ids = [each for each in self._of(None, h.UNUSED) if self._has_ours(each, is_known)]
        if not (ids or self._table.setting(h.SAMPLE)):
            present = ", ".join(repr(each.column.heading) for each in self._columns[:12])
            raise InputError(
                f"{self._table.source} has no 'sample' column: row {self._table.header_row} has "
                f"{present}. Say which holds the ids, with --column 'HEADING=sample'."
            )
        if len(ids) > 1 and not ids[0].is_told:
            ids.sort(key=lambda each: not self._has_ours(each, is_known))
        for each in ids:
            each.become(h.SAMPLE if each is ids[0] else h.UNUSED, name="")
        return ids

    def _has_ours(self, each: Placed, is_known: IsKnown) -> bool:
        """Under a heading that says nothing of ids, a small number could match by chance."""
        texts = (t for t in each.texts if each.role is h.SAMPLE or not numerals.split(t)[0])
        return not each.is_told and any(map(is_known, texts))

    def _by_row(self) -> list[Series]:
        """One result in a row, or one for each fraction."""
        found = [each for each in self._of(h.MASS) if each.texts] or self._of(h.MASS)
        extra = [each for each in self._of(None, h.SERIES) if each.meaning.holds_masses]
        if not found and self._of(h.BEFORE, h.AFTER):
            return self._weighed()
        if not found and (len(extra) == 1 or all(map(_fraction, extra))):
            found, extra = extra, []
            for each in found:
                each.become(h.MASS, name="")
        for each in extra:
            each.become(h.DOUBTFUL, "it holds masses too")
        for each in self._of(h.BEFORE, h.AFTER):
            each.become(h.UNUSED)
        fractions = [_fraction(each) for each in found]
        if len(set(fractions)) == len(found) > 1 and all(fractions):
            return [Series([each], "", part) for each, part in zip(found, fractions, strict=True)]
        return [Series(self._one_result(found or self._refuse()), "")]

    def _one_result(self, found: list[Placed]) -> list[Placed]:
        """Numbered columns are replicates, unless another has their mean."""
        is_numbered = all(_is_replicate(each) for each in found)
        best = None if is_numbered and len(found) > 1 else self._only(found, _result_rank)
        return [best] if best else found

    def _weighed(self) -> list[Series]:
        series = []
        for name, group in _grouped(self._of(h.BEFORE, h.AFTER), _filter_name).items():
            sides = [[each for each in group if each.role is role] for role in (h.BEFORE, h.AFTER)]
            nets = [each for each in self._of(h.MASS) if _filter_name(each) == name]
            nets = [each for each in nets if not is_substance(each.meaning.name) or name]
            if all(sides):
                before, after = map(self._one_result, sides)
                net = self._only(nets, _result_rank)
                series.append(Series([net] if net else [], name, before=before, after=after))
            elif nets:
                for each in group:
                    each.become(h.UNUSED, "it has no other weighing")
            else:
                lacking = "before" if sides[1] else "after"
                raise InputError(
                    f"{self._table.source} has no {lacking!r} column beside "
                    f"{group[0].column.heading!r}. Add it, or name it with --column "
                    f"'HEADING={lacking}'."
                )
        return series

    def _by_analyte(self, weighed: list[Series]) -> list[Series]:
        """A column is an analyte only on evidence."""
        is_weighed, nets = bool(weighed), {each for one in weighed for each in one.values}
        candidates = [each for each in self._of(None, h.MASS, h.SERIES) if each not in nets]
        numeric = [each for each in candidates if each.holds_results and each.column.heading]
        for each in (each for each in candidates if not each.is_told):
            self._judge(each, is_alone=numeric == [each] and not is_weighed, beside=is_weighed)
        found = [each for each in candidates if each.role in (h.MASS, h.SERIES)]
        if not (found or is_weighed or self._of(h.DOUBTFUL)):
            self._refuse()
        groups = _grouped(found, lambda each: "" if _is_numbered(each) else each.meaning.name)
        return weighed + [Series(self._one_result(group), name) for name, group in groups.items()]

    def _judge(self, each: Placed, is_alone: bool, beside: bool) -> None:
        meaning = each.meaning
        unit = mass_unit(meaning.unit or self._unit)
        has_unit = meaning.holds_masses or each.has_own_units
        is_large = unit in _BALANCE_UNITS
        if each.role is h.MASS and (not meaning.name or _is_numbered(each)):
            is_sure = meaning.concepts & {"net", "result"} or not meaning.concepts & _OF_A_FILTER
            if not is_sure and (is_large or not unit):
                each.become(h.DOUBTFUL, "it may be the filter's own weight, or its gain")
        elif is_substance(meaning.name) and (has_unit or (self._has_unit and not each.texts)):
            each.become(h.SERIES)
        elif not (has_unit or (each.holds_results and meaning.name)):
            each.meaning = replace(meaning, role=None)
        elif (has_unit and not is_large) or (is_substance(meaning.name) and self._has_unit):
            each.become(h.SERIES)
        elif not has_unit and (beside or not self._has_unit) and not _has_non_detects(each):
            each.become(h.UNUSED, "it has no unit of mass")
        elif self._has_unit and not is_large and (is_alone or _has_non_detects(each)):
            each.become(h.SERIES)
        else:
            each.become(h.DOUBTFUL, "it may be an analyte, or something else")

    def _by_sample(self, analyte: Placed, is_known: IsKnown) -> list[Series]:
        for each in self._columns:
            name, has = split_unit(each.column.heading)[0], each.meaning.concepts
            is_id = "number" in has or "blank" in has
            could_be = each.role in (h.SAMPLE, h.DOUBTFUL, h.UNUSED) and not each.meaning.why_unused
            if each is analyte or each.is_told or not name:
                continue
            may_hold = each.holds_results or (is_id and not each.texts)
            if is_known(name) or (may_hold and (not each.role or (could_be and is_id))):
                each.become(h.SERIES, name=name)
        found = [each for each in self._of(h.MASS, h.SERIES) if each.meaning.name]
        return [Series([each], each.meaning.name) for each in found or self._refuse()]

    def _refuse(self) -> list[Placed]:
        source = self._table.source
        if any(each.meaning.why_unused == meanings.PER_VOLUME for each in self._columns):
            raise InputError(
                f"{source} has no column of masses, only concentrations in air. Ask the "
                "laboratory for the mass in each sample, which hivol divides by its own volume."
            )
        raise InputError(
            f"{source} has no column of masses. Head them with their unit, as in `Pyrene (ng)` or "
            "`before (g)` and `after (g)`, or give --mass-unit or --column 'HEADING=mass (ng)'."
        )


def _grouped(columns: Iterable[Placed], key: Callable[[Placed], str]) -> dict[str, list[Placed]]:
    groups: dict[str, list[Placed]] = {}
    for each in columns:
        groups.setdefault(key(each), []).append(each)
    return groups


def _filter_name(each: Placed) -> str:
    return each.meaning.name if is_particles(each.meaning.name) else ""


def _is_numbered(each: Placed) -> bool:
    name = each.meaning.name
    return each.role is not h.SERIES and bool(_REPLICATE.fullmatch(name)) and not is_substance(name)


def _is_replicate(each: Placed) -> bool:
    is_weighing = each.role in (h.BEFORE, h.AFTER)
    is_marked = is_weighing or "replicate" in each.meaning.concepts or _is_numbered(each)
    return is_marked and not each.meaning.concepts & {"mean", "corrected"}


def _has_non_detects(each: Placed) -> bool:
    return any(re.match(r"<\s*[\d.]|ND$", text) for text in each.texts)


def _fraction(each: Placed) -> str:
    found = re.search(r"(?<![a-z])(?:filter|puf|xad|total)(?![a-z])", each.column.heading.lower())
    return found[0] if found else ""


def _result_rank(each: Placed) -> tuple[bool, ...]:
    has = each.meaning.concepts
    return "mean" in has, bool(has & {"result", "net"}) or each.meaning.holds_masses


def _analyte_rank(each: Placed) -> tuple[bool, bool]:
    is_code = re.search(r"(?i:code|number|(?<![a-z])(?:id|no))\W*$|Id$", each.column.heading)
    return not each.holds_results, not is_code


def _id_rank(each: Placed) -> tuple[bool, ...]:
    has = each.meaning.concepts
    ranks = ("theirs" not in has, "unknown" not in has, "ours" in has, "sample" in has)
    return each.is_told, bool(each.texts), *ranks
