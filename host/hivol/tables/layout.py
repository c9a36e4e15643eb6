"""Where things are in a grid: the header, the data rows, and the settings around them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from hivol import numerals
from hivol.tables import fields
from hivol.tables.fields import Field, Match
from hivol.tables.grid import Grid, Value, as_text

HEADER_ROWS = 100  # the header is looked for in so many rows
FOOTER_ROWS = 100  # and so many at the end may be notes
_SUMMARY = re.compile(
    r"(?:(?:grand |sub)?totals?|sum|mean|average|avg|slope|intercept|corr(?:elation|\.).*)[\s:=]*",
    re.IGNORECASE,
)
_RESULT = re.compile(r"[<>≤≥]?\s*[-+−]?[.,]?\d|n\.?d\.?$", re.IGNORECASE)  # how one starts
_RULE = re.compile(r"[-–—=_:]+")


@dataclass(frozen=True)
class Header:
    first: int  # row indices, of which `end` is the first after the header
    end: int
    headings: list[str]
    matches: list[Match | None]

    @property
    def score(self) -> tuple[int, int]:
        found = [each for each in self.matches if each]
        return len({each.field for each in found}), sum(each.certain for each in found)


class Labelled(NamedTuple):
    """A setting's value, and where it was found."""

    match: Match
    value: Value
    row: int
    column: int
    following: str


def find_header(grid: Grid, columns: Sequence[Field]) -> Header | None:
    """The row, with its row of units if it has one, that names the most columns."""
    rows = [[as_text(value) for value in row] for row in grid.rows[: HEADER_ROWS + 1]]
    headers = [
        _header_at(index, row, below, columns)
        for index, (row, below) in enumerate(zip_longest(rows, rows[1:], fillvalue=[""]))
        if any(row)
    ]
    best = max(headers, key=lambda each: (each.score, _width(each)), default=None)
    return best if best and best.score[0] else None


def data_rows(grid: Grid, header: Header, settings: Sequence[Field]) -> list[int]:
    """The indices of the rows that hold data, leaving out blank rows, notes and totals."""
    heading_rows = grid.rows[header.first : header.end]
    indices = [
        index
        for index, row in enumerate(grid.rows[header.end :], header.end)
        if _filled(row) and row not in heading_rows and not _is_remark(row, header)
    ]
    for _ in range(min(FOOTER_ROWS, len(indices))):
        if not _is_footer(grid, indices, header, settings):
            break
        indices.pop()
    return indices


def labelled_values(row: list[Value], index: int, settings: Sequence[Field]) -> Iterator[Labelled]:
    """Each `name, value` or `name, value, unit` along a row, and `name: value` within a cell."""
    cells = [(column, value) for column, value in enumerate(row) if value != ""]
    if len(cells) == 2 and not _label(cells[0][1], settings) and _label(cells[1][1], settings):
        cells.reverse()
    texts = [as_text(value) for _, value in cells] + ["", ""]
    for at, (column, value) in enumerate(cells):
        name, own = [*re.split(r"\s*[:=]\s*", texts[at], maxsplit=1), ""][:2]
        if own and (found := _label(name, settings)):
            yield Labelled(found, own, index, column, texts[at + 1])
        elif (found := _label(value, settings)) and _is_value(texts[at + 1], found, settings):
            yield Labelled(found, cells[at + 1][1], index, cells[at + 1][0], texts[at + 2])


def _label(value: Value, settings: Sequence[Field]) -> Match | None:
    return fields.match(value, settings) if isinstance(value, str) else None


def _is_value(text: str, label: Match, settings: Sequence[Field]) -> bool:
    """Whether a text is the value of the label before it, and not a comment or the next label."""
    if not text or text.endswith(":") or re.match(r"#(?:\s|$)", text):
        return False
    return not (label.field.is_numeric and _label(text, settings))


def _header_at(index: int, row: list[str], below: list[str], columns: Sequence[Field]) -> Header:
    alone = Header(index, index + 1, row, _matches(row, columns))
    if not _holds_units(below, alone):
        return alone
    headings = [_joined(name, unit) for name, unit in zip_longest(row, below, fillvalue="")]
    joined = Header(index, index + 2, headings, _matches(headings, columns))
    return joined if joined.score[0] >= alone.score[0] else alone


def _matches(headings: list[str], columns: Sequence[Field]) -> list[Match | None]:
    """A name with its value beside it is a setting, not a heading."""
    matches = (fields.match(heading, columns) for heading in headings)
    return [
        None if found and found.field.takes_value(beside) else found
        for found, beside in zip(matches, [*headings[1:], ""], strict=True)
    ]


def _holds_units(row: list[str], above: Header) -> bool:
    if any(numerals.split(text)[0] for text in row):
        return False
    return any(
        re.fullmatch(r"[(\[].*[)\]]", text) or fields.is_unit(text)
        for text, found in zip_longest(row, above.matches)
        if text and not (found and found.field.kind == "text")
    )


def _joined(name: str, unit: str) -> str:
    bare = unit.strip("()[]-–— ")
    said_already = (
        name.casefold().rstrip(")]").endswith((f"({bare}".casefold(), f"[{bare}".casefold()))
    )
    if not name or said_already or bare.lower() in ("", "unit", "units"):
        return name
    return f"{name} ({bare})"


def _width(header: Header) -> int:
    return sum(bool(text) and not numerals.split(text)[0] for text in header.headings)


def _filled(row: list[Value]) -> list[str]:
    return [as_text(value) for value in row if value != ""]


def _known(row: list[Value], header: Header) -> list[tuple[Field, str]]:
    """A row's texts under the columns that were asked for."""
    pairs = zip_longest(header.matches, row[: len(header.matches)], fillvalue="")
    return [(found.field, as_text(value)) for found, value in pairs if isinstance(found, Match)]


def _is_remark(row: list[Value], header: Header) -> bool:
    """A `# comment`, a rule, or words on their own among columns of numbers, such as `Falling`."""
    first, *others = _filled(row)
    if re.match(r"#(?:\s|$)", first):
        return True
    if (others or len(first) > 2) and all(map(_RULE.fullmatch, [first, *others])):
        return True
    if others or _width(header) < 2 or re.search(r"\d", first) or not re.search(r"\w", first):
        return False
    return all(each.is_numeric or not text for each, text in _known(row, header))


def _is_footer(grid: Grid, indices: list[int], header: Header, settings: Sequence[Field]) -> bool:
    """Whether the last of these rows is a total, a setting or a note. In doubt, it is data."""
    row = grid.rows[indices[-1]]
    known, (first, *others) = _known(row, header), _filled(row)
    numeric = [(each, text) for each, text in known if each.is_numeric]
    if _SUMMARY.fullmatch(first) or any(text.lower() in ("r", "r2", "r²") for _, text in numeric):
        return True
    numbers = sum(bool(_RESULT.match(text)) for _, text in numeric)
    if numbers >= 2 or (numbers == len(numeric) == 1 and not first.endswith(":")):
        return False
    if first.endswith(":") or _label(re.split("[:=]", first)[0], settings):
        return True
    words = len(re.findall(r"[^\W\d_]{2,}", first))
    set_apart = not _filled(grid.rows[indices[-1] - 1])
    has_result = any(map(_RESULT.match, others))
    if others and any(text for each, text in known if each.kind == "text"):
        return set_apart and words >= 3 and not has_result  # it may be a sample's name
    if has_result or any(each.takes_value(text) for each, text in numeric):
        return set_apart and words >= 3
    return words >= 2 or bool(re.search(r"\D:", first)) or (set_apart and not others)
