"""The file that -o names. It never replaces a table that somebody else wrote."""

import os
from pathlib import Path
from typing import Any

import click

from hivol import files
from hivol.errors import InputError

_OF_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_NO_TABLE = ("RD|", "QA|", "{", "<!", "# A sampler")  # how hivol's other files begin
_HEADER_BYTES = 4000  # more than the headings of any table that hivol writes


class Target(click.Path):
    """A table that an earlier call wrote is known by a cell that starts with a `mark`."""

    def __init__(self, mark: str | tuple[str, ...] | None = None, dir_okay: bool = False) -> None:
        super().__init__(dir_okay=dir_okay, readable=False, path_type=Path)
        self._marks = (mark,) if isinstance(mark, str) else mark or ()

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path = Path(os.fsdecode(super().convert(value, param, ctx)))
        if os.path.isfile(path) and self._is_anothers(path):
            raise InputError(
                f"{path} is a table that this command did not write. If it holds the readings, "
                "they would be lost, so give another name."
            )
        return path

    def _is_anothers(self, path: Path) -> bool:
        """A workbook that is locked, damaged or too large to read may hold readings too."""
        suffix = path.suffix.lower()
        if suffix not in _OF_TABLES:
            return False
        start = files.read_start(path, _HEADER_BYTES).decode(errors="replace")
        if suffix == ".txt" and start.startswith(_NO_TABLE):
            return False
        from hivol.tables.choosing import previews
        from hivol.tables.grid import as_text

        try:
            grids = list(previews(path, lambda grid: (sum(map(len, grid.rows)),)))
        except InputError:
            return bool(start.strip()) and not any(mark in start for mark in self._marks)
        sheets = [[as_text(cell) for row in g.rows for cell in row] for g in grids if g.rows[1:]]
        return not all(any(cell.startswith(self._marks) for cell in cells) for cells in sheets)
