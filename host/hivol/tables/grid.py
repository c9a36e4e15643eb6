"""What every file format is reduced to: rows of text, numbers and dates."""

import datetime
from dataclasses import dataclass

from hivol.errors import InputError

MAX_BYTES = 20_000_000
MAX_ROWS = 100_000
MAX_COLUMNS = 1_000
MAX_CELLS = 2_000_000

Value = str | float | datetime.date


@dataclass(frozen=True)
class Grid:
    rows: list[list[Value]]
    sheet: str = ""
    delimiter: str = ""  # none in a workbook


def check_size(source: str, rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise InputError(
            f"{source} is over the limit of {MAX_ROWS} rows, {MAX_COLUMNS} columns or "
            f"{MAX_CELLS} cells. Split it, or delete stray cells far from the table."
        )


def as_text(value: Value) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    return value if isinstance(value, str) else str(value)


def address(row: int, column: int) -> str:
    """A cell's name in a spreadsheet, such as B7, from its row number and its column's index."""
    letters = ""
    while column >= 0:
        letters = chr(ord("A") + column % 26) + letters
        column = column // 26 - 1
    return f"{letters}{row}"
