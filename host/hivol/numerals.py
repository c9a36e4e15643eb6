"""Numbers as people write them: either decimal mark, grouped thousands, any minus sign."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

from hivol.errors import InputError

# What a text's surroundings say about its decimal mark. With no clue, 1.234 is taken as a decimal
# and 1,234 is refused; where either mark is in use, both are refused.
Mark = Literal[".", ",", "no clue", "either"]

_DASHES = str.maketrans(dict.fromkeys("−‐‑‒–—", "-") | {"’": "'"})
_NUMERAL = re.compile(
    r"(?:[+-] ?)?(?:\d+(?:[.,']\d+| \d{3}(?!\d))*[.,]?|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII
)
_GROUPED = {
    ".": re.compile(r"[+-]?(?:\d*|[1-9]\d{0,2}(?:[, ']\d{3})+)(?:\.\d*)?(?:[eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?(?:\d*|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,\d*)?(?:[eE][+-]?\d+)?"),
}
_MAX_LENGTH = 100
# What loggers and laboratories write for a missing value, such as -99, -999.9 and -888
MISSING_CODE = re.compile(r"-(?:9{2,}(?:[.,](?:9+0*|0+))?|([78])\1{2,}(?:[.,]0+)?)")


def plain(text: str) -> str:
    """The text with typographic digits, minus signs and spaces in their keyboard forms."""
    if text.isascii():
        return " ".join(text.split())
    # Folding 10² to 102 would change a value, so an exponent is set apart from its digits.
    marked = re.sub(r"(?<=\d)(?=[⁰¹²³⁴⁵⁶⁷⁸⁹⁻¼½¾⅛⅜⅝⅞])", "^", text)
    folded = unicodedata.normalize("NFKC", marked).translate(_DASHES)
    return " ".join("".join(c for c in folded if unicodedata.category(c) != "Cf").split())


def split(text: str) -> tuple[str, str]:
    """The numeral that a text starts with, which may be empty, and the rest."""
    text = plain(text)
    match = _NUMERAL.match(text) if len(text) <= _MAX_LENGTH else None
    if match is None:
        return "", text
    return re.sub(r"^([+-]) ", r"\1", match[0]), text[match.end() :].strip()


def possible_marks(numeral: str) -> list[Mark]:
    """The decimal marks with which a numeral can be read: both for 12 and for 1,234."""
    marks: tuple[Mark, Mark] = (".", ",")
    return [mark for mark in marks if _GROUPED[mark].fullmatch(numeral)]


def value(numeral: str, mark: Mark = "no clue") -> float:
    """A numeral's value. `mark` decides one that reads both ways, or it is refused."""
    readings = {each: _read(numeral, each) for each in possible_marks(numeral)}
    if len(set(readings.values())) > 1:
        if mark == "no clue" and "." in numeral:
            mark = "."
        if mark not in readings:
            raise InputError(
                f"{numeral} could mean {readings['.']:g} or {readings[',']:g}. "
                "Write it without a thousands separator, or with another number of decimals."
            )
        return readings[mark]
    if not readings or not math.isfinite(number := readings.popitem()[1]):
        raise InputError(f"{numeral} is not a number that can be used. Check how it is typed.")
    return number


def mark_among(numerals: Iterable[str], otherwise: Mark) -> Mark:
    """The decimal mark of a file, from those of its numerals that read only one way."""
    candidates = (possible_marks(each) for each in numerals if not each.isdigit())
    clues = {marks[0] for marks in candidates if len(marks) == 1}
    return "either" if len(clues) > 1 else clues.pop() if clues else otherwise


def _read(numeral: str, mark: Mark) -> float:
    separators = " '" + ("," if mark == "." else ".")
    return float("".join(c for c in numeral if c not in separators).replace(",", "."))
