"""CSV and TSV text as a grid."""

import csv
import io
import itertools
import re
from collections.abc import Iterator

from hivol.errors import InputError
from hivol.tables.grid import MAX_COLUMNS, Grid, Value, check_size

DELIMITERS = "\t;,|"
_END = "\N{END OF MEDIUM}"  # a last row of our own, which an unclosed quote swallows


def preview(text: str, delimiter: str, rows: int) -> Grid:
    """The first rows under a delimiter that may be the wrong one."""
    try:
        found = itertools.islice(_records(text[:500_000], delimiter), rows)
        return Grid([_tidy(record[:MAX_COLUMNS]) for record in found], delimiter=delimiter)
    except csv.Error:
        return Grid([], delimiter=delimiter)


def read(text: str, delimiter: str, source: str) -> Grid:
    rows: list[list[Value]] = []
    width = 0
    try:
        for record in _records(f"{text.rstrip()}\n{_END}", delimiter):
            if record == [_END]:
                break
            if any(_swallows_rows(cell, delimiter) for cell in record if "\n" in cell):
                raise csv.Error
            rows.append(_tidy(record))
            width = max(width, len(record))
            check_size(source, len(rows), width)
    except csv.Error as error:
        raise InputError(
            f'{source}, row {len(rows) + 1}: a cell opens a quotation mark (") and does not '
            "close it, or is far too long. Remove the mark, or save the file from a spreadsheet."
        ) from error
    return Grid(rows, delimiter=delimiter)


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = io.StringIO(text.replace("\0", ""), newline=None)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _tidy(record: list[str]) -> list[Value]:
    if record and record[0].startswith("```"):
        return []
    return [cell.strip() for cell in record]


def _swallows_rows(cell: str, delimiter: str) -> bool:
    """Whether a cell of several lines holds rows of the table, as between two ditto marks."""
    row = rf"\n[^\n]*\d[^\n]*{re.escape(delimiter)}(?:-?[\d.]|$)"
    return _END in cell or re.search(row, cell[:2000]) is not None
