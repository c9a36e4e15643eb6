"""One cell as a mass, with all that its row says of it."""

import re
from dataclasses import replace
from typing import NamedTuple

from hivol import numerals, units
from hivol.errors import InputError
from hivol.results import masses
from hivol.results.masses import THROWN_OUT, Mass
from hivol.results.reading import codes
from hivol.results.reading.codes import NO_MARKS, Codes, Marks
from hivol.results.reading.words import loading_parts, unit_kind
from hivol.tables import Cell
from hivol.tables.grid import Formatted

PLUS_MINUS = re.compile(r" ?(?:±|\+/-) ?")

_PLAIN = re.compile(r"-?\d{1,12}(?:\.\d{1,20})?")
_MISSING = re.compile(rf"{numerals.MISSING_CODE.pattern}|\.|nan|null|none|nm", re.IGNORECASE)
_ALL_NINES = re.compile(r"9{4,}(?:[.,](?:9+|0+))?|999[.,]9+")
_CODE = r"[A-Z]{1,3}[+-]?(?:, ?[A-Z]{1,2})*|[ujb]|\*+|(?i:void|invalid|rejected)"
_CODE_AFTER = re.compile(rf"(.*?(?:\d|\d ?[a-zμ]?g(?= )|ND(?= )|\])) ?\(?({_CODE})\)?")
_CODE_BEFORE = re.compile(r"([A-Z]{1,2}|[~>]) ?(<? ?[\d.].*)")
_ENDS = "0123456789%"  # of `12 ± 1`. With a unit after it, the mass would lose that.
_UNDER_RL = re.compile(r"(?:<|below) ?(?:m?rl|rdl|lo[qr]|[epsm]?ql)$|bql$|bloq$", re.IGNORECASE)
_WITHOUT_NUMBER = {codes.MISSING, codes.NON_DETECT, *THROWN_OUT}
_QUALIFIED = ("estimated", "below_reporting_limit", "lab_blank", "holding_time", "over_range")
_FLAGS = (*_QUALIFIED, codes.REJECTED, codes.VOID, codes.UNKNOWN)


class Scale(NamedTuple):
    """What turns a cell's number into µg in the whole sample."""

    unit: str | None  # of mass
    factor: float = 1.0  # the deposit's area for a loading, and any multiplier


class Written(NamedTuple):
    """What a cell says by itself. Of a non-detect, `ug` is the limit."""

    ug: float | None
    marks: Marks = NO_MARKS
    code: str = ""


def scale_of(unit: str | None, area_m2: float | None, multiplier: float, cell: Cell) -> Scale:
    if not unit or unit_kind(unit) != "loading":
        return Scale(unit, multiplier)
    if area_m2 is None:
        raise cell.error(
            f"{unit} is a loading, and the sheet does not give the area of the deposit. Give it, "
            "as in --area 406cm2."
        )
    mass, area = loading_parts(unit)
    return Scale(mass, multiplier * units.from_internal(area_m2, "area", area))


class Values:
    def __init__(self, known: Codes) -> None:
        self._known = known
        self._ug_per_unit: dict[str | None, float] = {}

    def read(self, cell: Cell, scale: Scale) -> Written:
        text = cell.text
        if not text:
            return Written(None)
        if (told := self._known.told(text)) is not None and told & _WITHOUT_NUMBER:
            return Written(None, told, text)
        if _MISSING.fullmatch(text := numerals.plain(text)) and told is None:
            return Written(None, frozenset({codes.MISSING}), text * (text[0] == "-"))
        if _ALL_NINES.fullmatch(text) and told is None:
            return Written(None, frozenset({codes.UNKNOWN}), text)
        per_unit = self._ug_per_unit.get(scale.unit)
        if per_unit and _PLAIN.fullmatch(text) and cell.decimal in (".", "no clue"):
            return Written(float(f"{float(text) * per_unit * scale.factor:.12g}"))
        found = self._in_full(cell, text, scale.unit)
        return found._replace(ug=found.ug and float(f"{found.ug * scale.factor:.12g}"))

    def _in_full(self, cell: Cell, text: str, unit: str | None) -> Written:
        cell.refuse_error()
        if unit and masses.mass_unit(unit):
            one = replace(cell, value=1.0, heading_unit=None)
            self._ug_per_unit[unit] = masses.micrograms(one, unit)
        if not re.search(r"\d", text) and codes.UNKNOWN not in self._known.qualifier(text):
            marks = self._known.qualifier(text)
            is_code = marks - {codes.NON_DETECT, codes.MISSING, codes.UNDER_RL}
            return Written(None, marks or frozenset({codes.MISSING}), text if is_code else "")
        text, code = _split_code(text)
        if re.fullmatch(r"[-\d.,]+", figure := PLUS_MINUS.split(text)[0]) and text[-1] in _ENDS:
            text = figure
        if code == ">" and self._known.told(code) is None:
            raise cell.error(
                f"{cell.text} is over the laboratory's range. Say what to make of such cells, with "
                "--code '>=estimated' or --code '>=rejected'."
            )
        marks = self._known.qualifier(code)
        if bracketed := re.fullmatch(r"\[(.+)\]", text):
            text, marks = bracketed[1], marks | {codes.NON_DETECT}
        bare = Formatted(text) if cell.decimal == "." else text
        try:
            mass = masses.read_mass(replace(cell, value=bare, heading_unit=None), unit)
        except InputError as error:
            if re.search(r"\d", text):
                raise
            raise InputError(f"{error} If it is a code, give --code '{text}=missing'.") from error
        if mass.non_detect:
            marks |= {codes.UNDER_RL if _UNDER_RL.search(text) else codes.NON_DETECT}
        return Written(mass.limit if mass.non_detect else mass.value, marks, code)


def _split_code(text: str) -> tuple[str, str]:
    """`12 J` and `J 12`. What follows the number may instead be its unit, as in `12 NG`."""
    if (after := _CODE_AFTER.fullmatch(text)) and not masses.mass_unit(after[2]):
        return after[1], after[2]
    if (before := _CODE_BEFORE.fullmatch(text)) and before[1] != "ND":
        return before[2], before[1]
    return text, ""


def as_mass(
    ug: float | None, marks: Marks, limit: float | None, reporting: float | None, cell: str
) -> Mass:
    """`limit` is the row's detection limit, and `reporting` its reporting limit."""
    if codes.UNDER_RL in marks and codes.NON_DETECT not in marks:
        marks |= _under_reporting_limit(ug, limit, reporting)
        limit = reporting or limit if codes.NON_DETECT in marks else limit
    if marks & THROWN_OUT:
        marks -= {codes.UNKNOWN}  # whatever else is said of it
    flags = [flag for flag in _FLAGS if flag in marks] if marks else []
    if codes.MISSING in marks:
        return Mass(flags=tuple(flags), cell=cell)
    if codes.NON_DETECT in marks:
        stated = max(ug, limit or 0) if ug and ug > 0 else limit or reporting
        return Mass(None, True, stated, flags=tuple(flags), cell=cell)
    if ug is not None and reporting and ug < reporting:
        flags.append("below_reporting_limit")
    if ug is not None and limit and ug < limit:
        flags.append("below_detection_limit")
    return Mass(ug, flags=tuple(dict.fromkeys(flags)), cell=cell, noise=reporting or limit)


def _under_reporting_limit(ug: float | None, limit: float | None, reporting: float | None) -> Marks:
    """The figure beside `<RL` is either a detection or the limit itself."""
    if not ug or (reporting and ug >= reporting) or (limit and ug < limit):
        return frozenset({codes.NON_DETECT})
    if reporting or (limit and ug > limit):
        return frozenset({"below_reporting_limit"})
    return frozenset({codes.UNKNOWN})
