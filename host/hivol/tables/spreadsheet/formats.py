"""What a number format adds to a cell's meaning: a %, a <, a unit, a qualifier or leading zeros.

A number keeps all its digits, however few its format shows. The syntax is that of ECMA-376,
part 1, section 18.8.31.
"""

import datetime
import functools
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass

from hivol.tables.grid import Formatted, Padded, Value, as_text, is_error
from hivol.tables.spreadsheet.values import tidy

MAX_CODE = 255  # characters; Excel's own limit
_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|e[+-]0+|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?\d*\.?\d+(?:e[+-]?\d+)?)\]", re.IGNORECASE)
_PLACE = re.compile(r"[0#?@]|general|e[+-]0+", re.IGNORECASE)  # where digits go
_TESTS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_MEANINGFUL = re.compile(r"[^\s()+\-−–—$€£¥.,'/]")  # more than a sign or an accountant's layout
_SHOWN_NUMERAL = re.compile(r"\d+(?:[.,'\s]\d+)*(?:[eE][+-]?\d+)?")
_MAX_DECIMALS = 15


@dataclass(frozen=True)
class _Section:
    """The part of a format for some of the numbers, such as the negative ones."""

    condition: tuple[str, float] | None
    before: str
    after: str
    pattern: tuple[str, ...]  # from the first place for a digit to the last
    scale: float

    @functools.cached_property
    def words(self) -> str:
        return "".join(_MEANINGFUL.findall(self.before + self.after))

    @functools.cached_property
    def width(self) -> int:
        """How many digits a whole number is padded to."""
        return 0 if "." in self.pattern else self.pattern.count("0")

    @functools.cached_property
    def is_template(self) -> bool:
        """Whether text stands between the digits, as in the id `00-000`."""
        between = "".join(_literal(token) for token in self.pattern)
        return bool(between.strip(" .,")) and not {"?", "."} & set(self.pattern)


class NumberFormat:
    def __init__(self, code: str, epoch: datetime.datetime) -> None:
        from openpyxl.styles import numbers

        code = code[:MAX_CODE]
        self._epoch = epoch
        self._is_date = numbers.is_date_format(code)
        self._is_span = numbers.is_timedelta_format(code)
        self._sections = [] if self._is_date else _sections(code)
        self._for_text = next((s for s in self._sections if "@" in s.pattern and s.words), None)
        self._is_plain = not any(
            each.words or each.width > 1 or each.is_template for each in self._sections
        )

    def number(self, value: float) -> Value:
        if self._is_date:
            return self._moment(value)
        if self._is_plain:
            return value
        section = self._section_for(value)
        if not section.pattern:
            return (section.before.strip() if section.words else "") or value
        if section.is_template and value.is_integer() and value >= 0:
            return Formatted(
                (section.before + _filled(section.pattern, value) + section.after).strip()
            )
        if not section.words:
            return _padded(value, section.width)
        if self._hides_sign(section):
            value = abs(value)
        return _worded(section.before, value * section.scale, section.after, section.width)

    def text(self, value: str) -> Value:
        if (section := self._for_text) and value.strip() and not is_error(value):
            return tidy(section.before + value + section.after)
        return tidy(value)

    def _moment(self, value: float) -> Value:
        from openpyxl.utils.datetime import from_excel

        try:
            return tidy(from_excel(value, self._epoch, timedelta=self._is_span))
        except (OverflowError, ValueError):
            return value

    def _section_for(self, value: float) -> _Section:
        sections = self._sections[:3]
        if len(sections) > 1 and "@" in sections[-1].pattern:
            sections = sections[:-1]
        usual = [(">=" if len(sections) == 2 else ">", 0.0), ("<", 0.0)]
        for section, otherwise in zip(sections[:-1], usual, strict=False):
            test, bound = section.condition or otherwise
            if _TESTS[test](value, bound):
                return section
        last = sections[-1]
        applies = not last.condition or _TESTS[last.condition[0]](value, last.condition[1])
        return last if applies else _sections("General")[0]

    def _hides_sign(self, section: _Section) -> bool:
        """With `0.0;"<"0.0`, a laboratory keeps the limit of a non-detect as a negative number."""
        first = self._sections[0]
        shows_sign = re.search(r"[-−(]\s*$", section.before)
        for_negatives = section is not first and section.condition in (None, ("<", 0))
        return for_negatives and not shows_sign and section.words != first.words


def as_shown(value: float, shown: str) -> Value:
    """The same for a file that keeps each cell's text as it was shown."""
    found = _SHOWN_NUMERAL.search(shown)
    before, after = (shown[: found.start()], shown[found.end() :]) if found else (shown, "")
    width = len(found[0]) if found and re.fullmatch(r"0\d+", found[0]) else 0
    if not _MEANINGFUL.search((before + after).replace("#", "")) or re.match(r"/\d", after):
        return _padded(value, width)
    if not (found and _is_rounded(found[0], value)):
        return shown
    return _worded(before, value if re.search(r"[-−(]$", before) else abs(value), after, width)


def _is_rounded(numeral: str, value: float) -> bool:
    """Whether a numeral is the value's own, and not a part of its format."""
    digits = re.sub(r"\D", "", numeral)
    places = range(min(len(digits), _MAX_DECIMALS + 1))
    return "e" in numeral.lower() or any(
        abs(abs(value) * 10**count - float(digits)) < 1 for count in places
    )


def _worded(before: str, value: float, after: str, width: int) -> Formatted:
    if value < 0:
        after = after.replace(")", "", 1) if before.rstrip().endswith("(") else after
        before = re.sub(r"[-−(]\s*$", "", before)
    return Formatted(f"{before}{as_text(_padded(value, width))}{after}".strip())


def _padded(value: float, width: int) -> float:
    text = as_text(value)
    if not text.isdigit() or len(text) >= width:
        return value
    padded = Padded(value)
    padded.text = text.zfill(width)
    return padded


def _filled(pattern: tuple[str, ...], value: float) -> str:
    """Digits go into their places from the right, and those left over stand before them."""
    digits, parts = list(f"{value:.0f}"), []
    for token in reversed(pattern):
        if token in ("0", "#"):
            parts.append(digits.pop() if digits else token.strip("#"))
        else:
            parts.append(_literal(token))
    return "".join(digits + parts[::-1])


def _sections(code: str) -> list[_Section]:
    groups: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            groups.append([])
        else:
            groups[-1].append(token)
    return [_section(tokens) for tokens in groups]


def _section(tokens: list[str]) -> _Section:
    places = [at for at, token in enumerate(tokens) if _PLACE.fullmatch(token)]
    if set(map(tokens.__getitem__, places)) == {"?"}:  # only padding, as in `"-"??`
        places = []
    start, end = (places[0], places[-1] + 1) if places else (len(tokens), len(tokens))
    start -= bool(places and start and tokens[start - 1] == ".")
    marks = re.match(r"\.?(,*)", "".join(tokens[end:])) or [""] * 2  # each comma is a thousand
    condition = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
    return _Section(
        (condition[1], float(condition[2])) if condition else None,
        "".join(map(_literal, tokens[:start])),
        "".join(map(_literal, tokens[end + len(marks[0]) :])),
        tuple(tokens[start:end]),
        (100 if "%" in tokens else 1) * 1e-3 ** len(marks[1]),
    )


def _literal(token: str) -> str:
    """What a token shows of itself. Colours, conditions, padding and fill show nothing."""
    if token.startswith('"'):
        return token.strip('"')
    if token.startswith("\\"):
        return token[1:]
    return "" if token[0] in "[_*" or _PLACE.fullmatch(token) else token
