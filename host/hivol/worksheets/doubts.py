"""Which of the things in a table that were not understood might change what its result means.

A run number or an operator's name cannot. A second temperature, a correction factor or a row
marked `void` can, and stops the command until the user says what it is.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from hivol import numerals, units
from hivol.errors import InputError
from hivol.tables import Field, Table, dates, wording
from hivol.tables.roles import IGNORE, Roles
from hivol.worksheets.strangers import Stranger, find_strangers


class Doubt(NamedTuple):
    reason: str  # it follows "it might"
    role: str = ""  # that it might have
    advice: str = ""  # what to do if it does, where no role will serve


Rule = Callable[[Stranger], Doubt | None]


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_OPTION = '--column "{}={}"'
# Words that show a quantity to be of something else, or to be worked out from the readings
_ELSEWHERE = _set(
    "soil sediment leaf ground motor blower box battery logger filter seasonal corrected "
    "calculated computed fitted predicted residual error uncertainty"
)
_OTHER_PERCENTAGES = _set("recovery efficiency deviation delta cv rsd cover cloud valve o co")
_FACTORS = _set("factor multiplier multiply dilution correction gain")  # 1 changes nothing
_OFFSETS = _set("offset zero bias correction blank")  # 0 changes nothing
_VERDICTS = _set("flag flags qualifier qc status valid validity use used include included keep ok")
_PASSED = _set("ok okay yes y true 1 pass passed good valid accepted x ✓")
_WARNS = _set("flag flags qualifier")  # where 0 or `no` is the good word, and 1 or `yes` is not
_UNFLAGGED = _set("ok okay no n false 0 none pass passed good valid")
_REJECTS = re.compile(
    r"\b(?:void(?:ed)?|invalid|reject(?:ed)?|excluded?|discard(?:ed)?|omit(?:ted)?|outlier|bad"
    r"|ignore|do(?: not|n't) use|not valid)\b",
    re.IGNORECASE,
)
_STANDARD = _set("standard reference referenced normal stp ntp tstd tref")
_TEMPERATURE = Field("temperature", "temperature")
_TEMPERATURE_IN_TEXT = re.compile(r"\d+(?:[.,]\d+)? ?(?:°|deg\.? ?)?[CFK]\b")
_ROUNDING_K = 0.5  # as in 298 K for 25 °C
_OTHER_DAYS = _set(
    "due next last previous expiry expires expiration print printed export exported generated "
    "created saved updated modified report reported revision revised issue issued purchased "
    "installed checked reviewed approved signed"
)


def refuse_doubtful(
    table: Table, roles: Mapping[str, str] | None, rules: Iterable[Rule], option: str = _OPTION
) -> None:
    """`option` shows how the user gives a heading a role."""
    every = [*rules, adjusts, rejects]
    for stranger in find_strangers(table, _ignoring(roles)):
        if doubt := next(filter(None, (rule(stranger) for rule in every)), None):
            raise InputError(_message(table, stranger, doubt, option))


def hint(table: Table) -> str:
    """For an error about something missing, which may be there under another name."""
    names = [each.name for each in find_strangers(table, Roles()) if each.values and each.name]
    if not names:
        return ""
    quoted = ", ".join(repr(units.shorten(name)) for name in names[:8])
    return f" If it is among {quoted}, say which with --column HEADING=ROLE."


def rival(wanted: Field, lines_too: bool = False, cues: Sequence[str] = ()) -> Rule:
    """A column that might hold an input, which is being taken from elsewhere or done without.

    With `cues`, its heading must have one of those words.
    """
    names = [wording.words_of_name(name) for name in (wanted.name, *wanted.aliases, *cues)]
    symbols = {symbol.casefold().replace(" ", "") for symbol in wanted.symbols}
    elsewhere = _ELSEWHERE if wanted.kind != "percent" else _ELSEWHERE | _OTHER_PERCENTAGES

    def rule(each: Stranger) -> Doubt | None:
        if not (each.is_column or lines_too) or each.words & elsewhere:
            return None
        if cues and each.words.isdisjoint(cues):
            return None
        if (value := each.quantity(wanted)) is None:  # without a unit, its name must say so
            is_symbol = re.sub(r"[\W_]", "", each.name.casefold()) in symbols
            is_named = is_symbol or any(name <= each.words for name in names)
            suits = is_named and _is_bare(each)
        else:
            low, high = units.KINDS[wanted.kind].plausible
            suits = wanted.kind != "pressure" or low <= value <= high
        return Doubt(f"be the {wanted.name}", wanted.name) if suits else None

    return rule


def says(pattern: str, reason: str, advice: str, columns_too: bool = True) -> Rule:
    """A line, or a heading, whose words match."""
    compiled = re.compile(pattern, re.IGNORECASE)

    def rule(each: Stranger) -> Doubt | None:
        if each.is_column and not columns_too:
            return None
        text = " ".join(wording.words(each.name if each.is_column else each.text))
        return Doubt(reason, advice=advice) if compiled.search(text) else None

    return rule


def other_standard(standard_k: float, role: str = "", advice: str = "") -> Rule:
    """A statement that standard air is at another temperature than the one that is assumed."""

    def rule(each: Stranger) -> Doubt | None:
        if not _STANDARD.intersection(wording.words(each.text)):
            return None
        written = Stranger("", "", "", _TEMPERATURE_IN_TEXT.findall(each.text), False)
        stated_k = each.quantity(_TEMPERATURE) or written.quantity(_TEMPERATURE)
        if stated_k is None or abs(stated_k - standard_k) < _ROUNDING_K:
            return None
        reason = f"mean that standard air is not at {units.reference_name(standard_k)}"
        return Doubt(reason, role, advice)

    return rule


def dates_it(each: Stranger) -> Doubt | None:
    """A date, where the result would otherwise be dated today."""
    if each.words & _OTHER_DAYS or not (each.values and dates.is_date(each.values[0])):
        return None
    return Doubt("be the day of the calibration, which would otherwise be dated today", "date")


def adjusts(each: Stranger) -> Doubt | None:
    is_meters = "meter" in each.words and each.words & {"y", "gamma"}  # a gas meter's own factor
    neutral = {1.0} if each.words & _FACTORS or is_meters else set()
    neutral |= {0.0} if each.words & _OFFSETS else set()
    numbers = (numerals.split(text)[0].replace(",", ".") for text in each.values)
    if neutral and any(n and not (_is_plain(n) and float(n) in neutral) for n in numbers):
        advice = "hivol applies none: if it is still due, apply it to the readings first."
        return Doubt("be a correction to the readings", advice=advice)
    return None


def rejects(each: Stranger) -> Doubt | None:
    advice = "Delete the rows that should not count."
    values = [text.casefold() for text in each.values]
    if each.is_column and (each.words & _VERDICTS or _REJECTS.search(each.name)):
        warns = each.words & _WARNS or _REJECTS.search(each.name)
        marks = [text for text in values if text not in (_UNFLAGGED if warns else _PASSED)]
    else:
        texts = each.values if each.is_column else [each.text]
        marks = [t for t in texts if _REJECTS.search(t) and "if" not in wording.words(t)]
    if marks:
        return Doubt(f"mark readings as bad, with {units.shorten(marks[0])!r}", advice=advice)
    return None


def _is_plain(numeral: str) -> bool:
    return re.fullmatch(r"[+-]?\d*\.?\d+", numeral) is not None


def _is_bare(each: Stranger) -> bool:
    """Whether it holds numbers, and states no unit for them."""
    numeral, unit = numerals.split(each.values[0]) if each.values else ("", "")
    return bool(numeral) and not (unit or each.unit_beside or re.search(r"[(\[]", each.name))


def _ignoring(roles: Mapping[str, str] | None) -> Roles:
    """Whatever has been given a role is settled, even where its line has no value."""
    return Roles(dict.fromkeys(roles or {}, IGNORE))


def _message(table: Table, each: Stranger, doubt: Doubt, option: str) -> str:
    name = f" ({units.shorten(each.name)!r})" if each.name else ""
    handle = each.handle if each.handle.isprintable() and '"' not in each.handle else each.place
    if doubt.role and each.values:
        if_so = f"If so, give {option.format(handle, doubt.role)}."
    else:
        if_so = doubt.advice
    return (
        f"{table.source}, {each.place}{name} was not understood, and it might {doubt.reason}. "
        f"{if_so} To go on without it, give {option.format(handle, IGNORE)}."
    )
