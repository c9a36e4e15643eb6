"""Which mass each unit, limit, uncertainty and qualifier in a row belongs to."""

import functools
import re
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, field

from hivol.results import headings as h
from hivol.results.reading import codes
from hivol.results.reading.codes import Codes
from hivol.results.reading.columns import FRACTIONS, Placed
from hivol.results.reading.meanings import RECOVERY
from hivol.results.reading.substances import is_substance
from hivol.tables import Field

MARKING = (h.CODE, h.COMMENT, h.TYPE, h.DETECTED, h.UNDETECTED, h.VALID, h.VOID, h.BLANK)
OF_ONE_MASS = (h.LIMIT, h.REPORTING_LIMIT, h.UNCERTAINTY, h.DETECTED, h.UNDETECTED)
_OF_ANY = (
    h.UNIT,
    h.LIMIT_UNIT,
    h.FRACTION,
    h.REPLICATE,
    h.AREA,
    h.DILUTION,
    h.MULTIPLIER,
    h.PORTION,
)
_PREFIX = re.compile(r"[<>≤≥=]+")


@dataclass(eq=False)
class Series:
    """One mass in each row: that of a column, the mean of several, or a filter's gain."""

    values: list[Placed]
    name: str
    fraction: str = ""
    before: list[Placed] = field(default_factory=list)
    after: list[Placed] = field(default_factory=list)
    companions: list[Placed] = field(default_factory=list)

    @property
    def columns(self) -> list[Placed]:
        return self.before + self.after + self.values

    def all(self, *roles: Field) -> list[Placed]:
        return [each for each in self.companions if each.role in roles]

    def one(self, role: Field) -> Placed | None:
        """Its own goes before the row's, and then one that holds anything."""
        found = self.all(role)
        return max(
            found, key=lambda c: (c.is_told, bool(c.meaning.name), bool(c.texts)), default=None
        )


def attach(
    columns: Sequence[Placed], series: Sequence[Series], known: Codes, is_one_analyte: bool
) -> None:
    """`is_one_analyte` is true if all the masses in a row are of the same."""
    found = [each for each in columns if each.role in (*MARKING, *OF_ONE_MASS, *_OF_ANY)]
    unused = {_key(each.meaning.name) for each in columns if each.role is h.UNUSED}
    keys = {_key(f"{one.name} {one.fraction}"): one for one in series}
    named = {each: _by_name(each.meaning.name, keys) for each in found if each.meaning.name}
    loose: dict[tuple[Field | None, bool], list[Placed]] = {}
    for each in found:
        name = each.meaning.name
        if named.get(each):
            for one in named[each]:
                one.companions.append(each)
        elif _follows_a_recovery(each, columns) and not (name or each.is_told):
            each.become(h.UNUSED, "it is of a recovery")
        elif not each.is_told and _is_of_another(each, unused):
            may_matter = each.role in MARKING and each.texts and _key(name) not in unused
            each.become(h.DOUBTFUL if may_matter else h.UNUSED, "no column of masses has its name")
        else:
            each.become(each.role or h.UNUSED, each.note, name="")
            loose.setdefault((each.role, _is_of_the_row(each)), []).append(each)
    for alike in loose.values():
        is_limit = alike[0].role in (h.LIMIT, h.REPORTING_LIMIT)
        _by_place(alike, series, known, is_shared=len(series) == 1 or (is_one_analyte and is_limit))
    for one in series:
        _refuse_rivals(one)


def _is_of_another(each: Placed, unused: set[str]) -> bool:
    """`Interpreted qualifier` is of the row, and `Q.1` of its neighbour. `Efect unc` is neither."""
    name = each.meaning.name
    is_plain_limit = each.role is h.LIMIT and not each.meaning.concepts & {"dl", "detection"}
    needs_owner = is_plain_limit or each.role in (h.UNCERTAINTY, h.DETECTED, h.UNDETECTED)
    is_other = needs_owner and not re.fullmatch(r"[\W\dk=]*(?:CI|[Yy]/?[Nn])?\W*", name)
    return bool(name) and (_key(name) in unused or is_substance(name) or is_other)


def _is_of_the_row(each: Placed) -> bool:
    """`Sample status` and `Comments` are, wherever they stand, unless each mass has one."""
    is_general = each.meaning.concepts & {"sample", "filter", "state", "comment", "other"}
    return each.role in MARKING and bool(is_general) and not each.is_repeated


def _follows_a_recovery(each: Placed, columns: Sequence[Placed]) -> bool:
    """Where each column of figures has its own qualifier, a surrogate's has one too."""
    at = columns.index(each)
    return each.is_repeated and at > 0 and columns[at - 1].meaning.why_unused == RECOVERY


def _by_name(name: str, keys: dict[str, Series]) -> list[Series]:
    """`Pb flag` and `Pb XRF flag` are of Pb, and `Pyrene MDL` holds for each of its fractions."""
    if (key := _key(name)) in keys:
        return [keys[key]]
    if fractions := [keys[key + part] for part in FRACTIONS if key + part in keys]:
        return fractions
    starts = (_key(name[: gap.start()]) for gap in reversed([*re.finditer(r"[ _]", name)]))
    return next(([keys[start]] for start in starts if start and start in keys), [])


def _by_place(
    alike: Sequence[Placed], series: Sequence[Series], known: Codes, is_shared: bool
) -> None:
    """Columns that repeat beside each mass are of that mass. One alone is of the whole row."""
    places = {column.index: one for one in series for column in one.columns}
    order = sorted(places)
    ahead = [places.get(each.index + 1) for each in alike]
    behind = [places[order[at - 1]] if (at := bisect(order, c.index)) else None for c in alike]
    are_signs = any(each.texts for each in alike) and all(map(_holds_signs, alike))
    is_before = all(ahead) and (not all(behind) or are_signs)
    owners = ahead if is_before else behind
    owners = [None if one in owners[:at] else one for at, one in enumerate(owners)]
    is_by_place = len(set(owners) - {None}) > 1 or (is_before and are_signs)
    is_by_place = is_by_place and not _is_of_the_row(alike[0])
    for each, owner in zip(alike, owners, strict=True):
        if len(series) > 1 and owner and is_by_place:
            each.become(each.role or h.UNUSED, each.note, name=owner.name)
            owner.companions.append(each)
        elif is_shared or each.is_told or not _is_of_one(each, known):
            for one in series:
                one.companions.append(each)
        elif each.role in (h.LIMIT, h.REPORTING_LIMIT, h.UNCERTAINTY) or not each.texts:
            each.become(h.UNUSED, "it does not say of which result")
        else:
            each.become(h.DOUBTFUL, "it does not say which result was not detected")


def _holds_signs(each: Placed) -> bool:
    """A column for `<` stands before its mass, unless it is called a qualifier or a flag."""
    is_called_so = re.fullmatch(r"(?i).*(?:prefix|sign|symbol|<).*|", each.column.heading)
    return bool(is_called_so) and all(map(_PREFIX.fullmatch, each.texts))


def _is_of_one(each: Placed, known: Codes) -> bool:
    undetected = {codes.NON_DETECT, codes.UNDER_RL}
    is_code = each.role in (h.CODE, h.COMMENT) and any(
        known.qualifier(t) & undetected for t in each.texts
    )
    return is_code or each.role in OF_ONE_MASS


def _refuse_rivals(one: Series) -> None:
    """Of two units that differ, nothing says which is the result's."""
    for role in (h.UNIT, h.AREA, h.MULTIPLIER, h.PORTION):
        best = one.one(role)
        for each in one.all(role):
            is_same = best and (each.texts == best.texts or not each.texts)
            if best and not is_same and bool(each.meaning.name) == bool(best.meaning.name):
                each.become(h.DOUBTFUL, f"{best.column.heading!r} may be the same thing")


@functools.lru_cache(maxsize=4096)
def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())
