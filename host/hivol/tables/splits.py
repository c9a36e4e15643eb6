"""Cells that a comma has split in two, in a file that has commas between its cells."""

import re

from hivol.errors import InputError
from hivol.tables.grid import as_text
from hivol.tables.table import Table

SPLIT_NUMBER = (
    "A decimal comma or a thousands separator seems to have split a number in two. Use decimal "
    "points alone, or put semicolons between the cells."
)

_ANY_NUMBER = re.compile(r"(?:^|,)[<-]?\d+,\d+(?:\.\d+)?,")
_THOUSANDS = re.compile(r"(?:^|,)[<-]?\d{1,3},\d{3}(?:\.\d+)?,")
_WITH_PLACES = r"(?:[\dop]{1,2}'?,)+[\dop]{1,2}'?-[A-Za-z][^,]*"  # as 2,3,7,8-TCDD
_WITH_BRACKETS = r"[^,(\[]*[(\[][^()\[\]]*,[^()\[\]]*[)\]][^,]*"  # as Benzo(g,h,i)perylene
_NAME = re.compile(rf"(?:^|,)({_WITH_PLACES}|{_WITH_BRACKETS})")
_LONGEST = 1000  # characters of a row that are looked at


def check_widths(table: Table, width: int) -> None:
    """A split makes its row longer, if only by an empty cell at the end.

    Where every row ends in such a cell, that is only the file's habit.
    """
    is_habit = len({len(row.values) for row in table.rows}) == 1
    shifted = _ANY_NUMBER if not is_habit else _THOUSANDS if len(table.rows) == 1 else None
    for row in (row for row in table.rows if len(row.values) > width):
        line = ",".join(map(as_text, row.values))[:_LONGEST]
        beyond = [as_text(value) for value in row.values[width:] if value != ""]
        if beyond and (name := _NAME.search(line)):
            advice = f'Put the name in quotation marks, as in "{name[1]}".'
        elif any(text[0].isdigit() for text in beyond) or (
            not beyond and shifted and shifted.search(line)
        ):
            advice = SPLIT_NUMBER
        else:
            continue
        raise InputError(
            f"{table.source}, row {row.number}: {len(row.values)} cells stand under "
            f"{width} headings. {advice}"
        )
