"""One sheet as its cells come in: what they show, what is merged, and what is not plainly seen."""

import bisect
from collections.abc import Callable, Iterable
from typing import NamedTuple

from hivol.errors import InputError
from hivol.tables.grid import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    PREVIEW_ROWS,
    Grid,
    Value,
    address,
    column_name,
    listed,
    too_large,
)

# A workbook stores a repeated text once, so its size does not bound what its cells hold.
MAX_CHARACTERS = 50_000_000


class PreviewFull(Exception):
    """A preview has all that it needs."""


class Canvas:
    """Rows and columns count from 0. Each row ends with its last value."""

    def __init__(self, source: str, preview: bool = False) -> None:
        self.is_hidden = False
        self.is_empty = True
        self.hidden_rows: list[range] = []
        self.hidden_columns: list[range] = []
        self._source = source
        self._preview = preview
        self._rows: list[list[Value]] = []
        self._cells = 0
        self._characters = 0
        self._struck: list[str] = []
        self._merged: list[tuple[range, range]] = []

    def put(self, row: int, column: int, value: Value, struck: bool = False) -> None:
        if value == "":
            return
        self.is_empty = False
        if isinstance(value, str):
            self._count(value)
        if self._preview and (row >= PREVIEW_ROWS or column >= MAX_COLUMNS):
            if row >= PREVIEW_ROWS:
                raise PreviewFull
            return
        if row >= MAX_ROWS or column >= MAX_COLUMNS:
            raise too_large(f"{self._source}, with a value in cell {address(row + 1, column)},")
        while len(self._rows) <= row:
            self._rows.append([])
        cells = self._rows[row]
        if (gap := column - len(cells)) < 0:
            cells[column] = value
        else:
            self._cells += gap + 1
            if self._cells > MAX_CELLS:
                raise too_large(self._source)
            cells += [""] * gap + [value] if gap else (value,)
        if struck:
            self._struck.append(address(row + 1, column))

    def merge(self, rows: range, columns: range) -> None:
        self._merged.append((rows, columns))

    def grid(self, name: str) -> Grid:
        room = MAX_CELLS
        for rows, columns in self._merged:
            within = range(rows.start, min(rows.stop, len(self._rows)))
            if (room := room - len(within)) < 0:
                raise InputError(f"{self._source} has too many merged cells. Save it as CSV.")
            self._spread(within, columns)
        return Grid(self._rows, name)

    def warnings(self) -> list[str]:
        """Whatever was read although the sheet's author may have meant it to be left out."""
        filled = [index for index, row in enumerate(self._rows) if row]
        rows = [str(index + 1) for index in _within(filled, self.hidden_rows)]
        hidden = _within(list(range(MAX_COLUMNS)), self.hidden_columns)
        columns = [column_name(index) for index in hidden if self._has_column(index)]
        found = {"hidden rows": rows, "hidden columns": columns}
        return [
            f"{self._source} has {what}: {listed(places)}. They were read like the others. "
            "Delete them if they should not count."
            for what, places in (found | {"struck-through cells": self._struck}).items()
            if places
        ]

    def _count(self, text: str) -> None:
        self._characters += len(text)
        if self._characters > MAX_CHARACTERS:
            raise InputError(
                f"{self._source} is over the limit of {MAX_CHARACTERS} characters in a sheet. "
                "Delete its long texts, or split it."
            )

    def _has_column(self, index: int) -> bool:
        return any(row[index] != "" for row in self._rows if index < len(row))

    def _spread(self, rows: range, columns: range) -> None:
        """Only the first cell shows. It holds for each of its rows that has anything else."""
        if not rows:
            return
        first = self._rows[rows.start]
        value = first[columns.start] if columns.start < len(first) else ""
        for index in rows:
            cells = self._rows[index]
            covered = slice(columns.start, columns.stop)
            cells[covered] = [""] * len(cells[covered])
            if index == rows.start or cells.count("") < len(cells):
                self.put(index, columns.start, value)


class Sheet(NamedTuple):
    name: str
    paint: Callable[[Canvas], None]


def _within(indices: list[int], spans: Iterable[range]) -> list[int]:
    """Those of some rising indices that lie in any of the spans."""
    found: list[int] = []
    reached = 0
    for span in sorted(spans, key=lambda each: each.start):
        start = bisect.bisect_left(indices, max(span.start, reached))
        found += indices[start : bisect.bisect_left(indices, span.stop)]
        reached = max(reached, span.stop)
    return found
