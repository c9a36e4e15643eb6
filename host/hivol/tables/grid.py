"""What every file format is reduced to: rows of text, numbers and dates."""

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass

from hivol.errors import InputError

MAX_BYTES = 20_000_000
MAX_ROWS = 100_000
MAX_COLUMNS = 1_000
MAX_CELLS = 2_000_000
PREVIEW_ROWS = 110  # enough to find a header that starts in row 100, with the rows under it

_MAX_LISTED = 20

UNCALCULATED = "#UNCALCULATED!"  # stands for a formula whose result was never saved

# The error values of Excel, Google Sheets and LibreOffice, with Excel's usual translations
_ERROR = re.compile(r"#(?:N/[ABD]|NV|[^\W\d]+(?:/0)?[!?]|[¡¿][\w/]+[!?]|GETTING_DATA)|Err:\d{3}")

Value = str | float | datetime.date


class Formatted(str):
    """A spreadsheet's number with what its format shows, such as `<0.5` or `25%`.

    Its decimal mark is a point, whichever the file's texts use.
    """

    __slots__ = ()


class Padded(float):
    """A spreadsheet's number that is shown with leading zeros, such as 007."""

    text: str


@dataclass(frozen=True)
class Grid:
    rows: list[list[Value]]
    sheet: str = ""
    delimiter: str = ""  # none in a workbook


def check_size(source: str, rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise too_large(source)


def too_large(source: str) -> InputError:
    return InputError(
        f"{source} is over the limit of {MAX_ROWS} rows, {MAX_COLUMNS} columns or "
        f"{MAX_CELLS} cells. Split it, or delete stray cells far from the table."
    )


def listed(names: Iterable[str], most: int = _MAX_LISTED) -> str:
    """As many as fit in a message, and how many more there are."""
    every = list(names)
    more = f" and {len(every) - most} more" if len(every) > most else ""
    return ", ".join(every[:most]) + more


def as_text(value: Value) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return value.text if isinstance(value, Padded) else f"{value:.15g}"
    return str(value)


def is_error(value: Value) -> bool:
    """Whether a value is a spreadsheet's error, such as #REF!. A CSV keeps those as text."""
    return isinstance(value, str) and _ERROR.fullmatch(value) is not None


def is_comment(text: str) -> bool:
    """`# again` is a comment. `#5` and `#N/A` are not."""
    return text.startswith("#") and not text[1:2].strip()


def address(row: int, column: int) -> str:
    """A cell's name in a spreadsheet, such as B7, from its row number and its column's index."""
    return f"{column_name(column)}{row}"


def column_name(column: int) -> str:
    letters = ""
    while column >= 0:
        letters = chr(ord("A") + column % 26) + letters
        column = column // 26 - 1
    return letters
