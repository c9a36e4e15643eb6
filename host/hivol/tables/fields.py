"""What a command looks for in a table, and how a heading is matched to it."""

import functools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hivol import numerals, units

_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]\W*$")
_MAX_HEADING = 80


@dataclass(frozen=True, eq=False)
class Field:
    """A column, or a `name,value` line outside the table.

    `kind` is a kind of `hivol.units`, or "text", "date" or "scale": a number whose unit, if it
    has one, is only a label. Names match in any letter case and with any punctuation.
    """

    name: str
    kind: str = "text"
    aliases: tuple[str, ...] = ()
    default_unit: str | None = None
    implied_units: Mapping[str, str] = field(default_factory=dict)  # by further alias

    @property
    def is_numeric(self) -> bool:
        return self.kind not in ("text", "date")

    def takes_unit(self, unit: str) -> bool:
        if self.kind in units.KINDS:
            return units.find_unit(unit, self.kind) is not None
        return self.kind == "scale" and is_unit(unit)

    def takes_value(self, text: str) -> bool:
        """Whether a text is a number, bare or with a unit that suits this field."""
        numeral, unit = numerals.split(text.lstrip("<>≤≥~ "))
        return self.is_numeric and bool(numeral) and (not unit or self.takes_unit(unit))


class Match(NamedTuple):
    field: Field
    unit: str | None
    certain: bool  # false if the brackets after the name hold no unit of this field


def match(heading: str, fields: Sequence[Field]) -> Match | None:
    """The field that a heading names, with its unit. The longest name that fits wins."""
    if not heading or len(heading) > _MAX_HEADING:
        return None
    text = numerals.plain(heading.replace("º", "°"))
    found = [
        (candidate.certain, start.end(), candidate)
        for each in fields
        for pattern, implied in _patterns(each)
        if (start := pattern.match(text))
        and (candidate := _with_unit(each, text[start.end() :], implied))
    ]
    return max(found, key=lambda entry: entry[:2])[2] if found else None


def split_heading(heading: str) -> tuple[str, str | None]:
    """The name and the unit of a column that no field describes, such as `Pyrene (ng)`."""
    found = _BRACKETED.search(heading[:200])
    if found and is_unit(found[1]):
        return heading[: found.start()].strip(), found[1].strip()
    return heading, None


def unit_in(heading: str, wanted: Field) -> str | None:
    """The unit in a heading that is known to be of this field, whatever its name."""
    if found := _BRACKETED.search(heading[:200]):
        return found[1].strip()
    endings = (heading[gap.end() :] for gap in re.finditer(r"[\s_,]+", heading[:_MAX_HEADING]))
    return next(filter(wanted.takes_unit, endings), None)


def is_unit(text: str) -> bool:
    """Whether a text is a unit that hivol knows, or a ratio of two."""
    parts = text.split("/") if len(text) < 30 else [""]
    return all(
        part.strip() and any(units.find_unit(part, kind) for kind in units.KINDS) for part in parts
    )


def _with_unit(each: Field, rest: str, implied: str | None) -> Match | None:
    unit = rest.strip(" \t()[]{},:;=_/#*-").removesuffix(".")
    if not unit:
        return Match(each, implied, certain=True)
    spellings = (unit, unit.replace("_", ""), re.sub("[_ ]", "/", unit), unit.removeprefix("in "))
    if known := next(filter(each.takes_unit, spellings), None):
        return Match(each, known, certain=True)
    if _BRACKETED.fullmatch(rest.lstrip(" )]")):
        return Match(each, unit, certain=False)
    return None


@functools.lru_cache(maxsize=1024)
def _patterns(each: Field) -> list[tuple[re.Pattern[str], str | None]]:
    names = dict.fromkeys((each.name, *each.aliases)) | dict(each.implied_units)
    return [(_pattern(name), unit) for name, unit in names.items()]


def _pattern(name: str) -> re.Pattern[str]:
    words = r"[\W_]*".join(map(re.escape, name.split()))
    return re.compile(rf"[\W_]*{words}(?![^\W_])", re.IGNORECASE)
