"""A mass as a laboratory reports it: a number, or a non-detect with or without its limit."""

import dataclasses
import math
import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from hivol import numerals, units
from hivol.tables import Cell

UG_PER_KG = 1e9
PARTICULATE = "particulate"  # the analyte of a weighed filter
UNNAMED = "analyte"
# A mass with one of these flags is not valid.
THROWN_OUT = frozenset({"lab_rejected", "lab_void"})
UNSOUND = THROWN_OUT | {"unknown_qualifier", "implausible"}

_MOST_REPLICATE_RATIO = 3  # between two analyses of one sample, well above their limits
_WELL_ABOVE = 5

_WORDS = (
    r"n\.? ?d\.?|n/d|not[ -]detected|non[ -]?detect(?:ed)?|u|b[dq]l|bloq|blod|n\.?n\.?"
    r"|(?:<|below) ?(?:[mi]?dl|lo[dq]|m?rl|[ps]ql)"
)
_NON_DETECT = re.compile(rf"(?:{_WORDS})(?![a-z])|(?=[<≤])", re.IGNORECASE)
_NOT_ANALYSED = re.compile(r"n/?a|n\.a\.|nr|-+|not (?:analy[sz]ed|reported)|lost|void", re.I)
_CODE = re.compile(r"(?<=[\d ])(UJ|U|J|B|E|JB)$")
_PER_SAMPLE = re.compile(
    r"(?:(?<=g)[ -]?C)?\s*(?:(?:/|per )\s*(?:sample|samp|filter|filt|puf|cartridge|ea)"
    r"|\babs(?:olute)?|(?<=g),? total|(?<=C))$",
    re.IGNORECASE,
)
_IN_WORDS = {"gram": "g", "milligram": "mg", "microgram": "ug", "nanogram": "ng", "picogram": "pg"}
_IN_WORDS["gm"] = "g"


@dataclass(frozen=True)
class Mass:
    """Masses are in µg. With neither a value nor `non_detect`, nothing was measured."""

    value: float | None = None
    non_detect: bool = False
    limit: float | None = None  # in a sum, that of the parts that were not detected
    standard_uncertainty: float = 0.0
    code: str = ""  # the laboratory's own qualifier
    flags: tuple[str, ...] = ()  # as a result has them
    remarks: tuple[str, ...] = ()  # why it is not valid, and what to do
    cell: str = ""  # where it was read, such as C2, or B2 and C2
    noise: float | None = None  # the row's limit, even where it was detected

    @property
    def is_sound(self) -> bool:
        return UNSOUND.isdisjoint(self.flags)

    @property
    def cells(self) -> str:
        return f"cell{'s' * (' ' in self.cell)} {self.cell}"

    def doubted(self, remark: str, flag: str = "implausible") -> Self:
        flags = tuple(dict.fromkeys((*self.flags, flag)))
        return dataclasses.replace(self, flags=flags, remarks=(*self.remarks, remark))


@dataclass(frozen=True)
class Measurement:
    sample_id: str
    analyte: str
    fraction: str  # "filter", "PUF", "total" and so on; empty if the sheet has none
    mass: Mass
    kind: str  # from the sheet's column of sample types
    row: int
    replicate: str = ""  # what the sheet calls it, if it is one of several analyses


def mass_unit(text: str | None) -> str | None:
    """ng for `ng` or `ng/sample`; None for what is not a mass."""
    return units.find_unit(_bare(text or ""), "mass")


def _bare(unit: str) -> str:
    """ug, of `total micrograms per filter`."""
    unit = _PER_SAMPLE.sub("", unit).removeprefix("total ")
    return _IN_WORDS.get(unit.lower().removesuffix("s"), unit)


def is_result(text: str) -> bool:
    return bool(numerals.split(text)[0] or _NON_DETECT.match(numerals.plain(text)))


def has_own_unit(text: str) -> bool:
    return bool(mass_unit(numerals.split(text.lstrip("<≤ "))[1])) and is_result(text)


def micrograms(cell: Cell, unit: str | None, text: str | None = None) -> float:
    """`unit` applies where neither the cell nor its heading has one."""
    heading = _bare(cell.heading_unit or unit or "") or None
    if not (heading or numerals.split(text or cell.text)[1]) and is_result(cell.text):
        raise cell.error(f"{cell.text} has no unit. Add one to the heading, or give --mass-unit.")
    cell = dataclasses.replace(cell, heading_unit=heading)
    return float(f"{UG_PER_KG * cell.quantity('mass', text and _PER_SAMPLE.sub('', text)):.12g}")


def read_mass(cell: Cell, unit: str | None, code: str = "") -> Mass:
    """`<0.5`, `ND`, `ND (0.5)` and `0.5 U` are non-detects. `code` is from a column of its own."""
    text = numerals.plain(cell.text)
    if own := _CODE.search(text):
        text, code = text[: own.start()].strip(), own[1]
    undetected = bool(re.match(r"U[JB]?\b|ND\b|<", code, re.IGNORECASE))
    if not text or _NOT_ANALYSED.fullmatch(text):
        return Mass(non_detect=undetected, code=code)
    if words := _NON_DETECT.match(text):
        text, undetected = text[words.end() :].strip(" ()[]<≤=@"), True
    if not undetected:
        return Mass(micrograms(cell, unit, text), code=code)
    limit = micrograms(cell, unit, text) if text else 0
    return Mass(None, True, limit if limit > 0 else None, code=code)


def is_unmeasured(mass: Mass) -> bool:
    return mass.value is None and not mass.non_detect


def total(parts: Sequence[Mass]) -> Mass:
    """What was detected. One laboratory's errors go together, so the uncertainties add up."""
    values = [part.value for part in parts if part.value is not None]
    limits = [part.limit for part in parts if part.non_detect]
    return dataclasses.replace(
        _said_of(parts),
        value=math.fsum(values) if values else None,
        non_detect=bool(limits) and not values,
        limit=math.fsum(filter(None, limits)) if limits and all(limits) else None,
        standard_uncertainty=math.fsum(part.standard_uncertainty for part in parts),
    )


def mean(replicates: Sequence[Mass]) -> Mass:
    """Of those that were not thrown out. Beside a detection, a non-detect is half its limit."""
    parts = [each for each in replicates if not is_unmeasured(each)] or replicates
    parts = [each for each in parts if THROWN_OUT.isdisjoint(each.flags)] or parts
    said = _said_of(parts)
    said = dataclasses.replace(said, flags=(*said.flags, "replicates"))
    found = [each.value for each in parts if each.value is not None]
    limits = [each.limit for each in parts if each.non_detect]
    if not found:
        limit = max(filter(None, limits), default=None)
        return dataclasses.replace(said, non_detect=bool(limits), limit=limit)
    values = found + [limit / 2 for limit in limits if limit]
    scatter = statistics.stdev(values) / math.sqrt(len(values)) if len(values) > 1 else 0
    own = statistics.fmean(each.standard_uncertainty for each in parts if each.value is not None)
    mass = dataclasses.replace(
        said,
        value=statistics.fmean(values),
        standard_uncertainty=max(scatter, own),
        flags=tuple(dict.fromkeys(said.flags + ("estimated",) * bool(limits))),
    )
    floor = _WELL_ABOVE * max(each.noise or each.limit or 0 for each in parts)
    if max(values) > max(floor, _MOST_REPLICATE_RATIO * abs(min(values))):
        return mass.doubted(f"The replicates are far apart. Look at {mass.cells}.")
    return mass


def _said_of(parts: Sequence[Mass]) -> Mass:
    """All that is said of any part holds for the whole, apart from its being small."""
    flags = dict.fromkeys(flag for part in parts for flag in part.flags)
    return Mass(
        code=" ".join(dict.fromkeys(part.code for part in parts if part.code)),
        flags=tuple(f for f in flags if "below" not in f or all(f in p.flags for p in parts)),
        remarks=tuple(dict.fromkeys(remark for part in parts for remark in part.remarks)),
        cell=" and ".join(part.cell for part in parts if part.cell),
    )
