"""From a file to the grid that holds its table: the right sheet, or the right delimiter."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from hivol import files
from hivol.errors import InputError
from hivol.tables import delimited, encodings, workbook
from hivol.tables.grid import MAX_BYTES, PREVIEW_ROWS, Grid

# How well the first rows of a grid suit the table that is wanted. More is better, and the first
# number is how many of the wanted columns they name.
Score = Callable[[Grid], tuple[int, ...]]


class Chosen(NamedTuple):
    grid: Grid
    source: str  # the file's name, and the sheet's in a workbook of several
    warnings: list[str]


def choose_grid(
    path: Path | str, score: Score, sheet: str | None = None, encoding: str | None = None
) -> Chosen:
    """Read a CSV, TSV, xlsx, xls or ods file, whatever its name ends in."""
    source = str(path)
    content = files.read_bytes(Path(path), MAX_BYTES)
    if workbook.is_workbook(content):
        grids = workbook.read(content, source)
        grid = _choose_sheet(grids, score, sheet, source)
        return Chosen(grid, source + f", sheet {grid.sheet!r}" * (len(grids) > 1), [])
    text, warnings = encodings.decode(content, source, encoding)
    return Chosen(delimited.read(text, _choose_delimiter(text, score), source), source, warnings)


def _choose_delimiter(text: str, score: Score) -> str:
    present = (each for each in delimited.DELIMITERS if each in f"\t{text}")
    return max(present, key=lambda each: score(delimited.preview(text, each, PREVIEW_ROWS)))


def _choose_sheet(grids: list[Grid], score: Score, wanted: str | None, source: str) -> Grid:
    if wanted is not None:
        found = [grid for grid in grids if grid.sheet.casefold() == wanted.casefold()]
        problem = f"no sheet {wanted!r}"
    else:
        counts = [min(score(grid)[0], 2) for grid in grids]
        found = [grid for grid, count in zip(grids, counts, strict=True) if count == max(counts)]
        if not any(counts):
            return grids[0] if grids else Grid([])
        grids, problem = found, "a table on more than one sheet"
    if len(found) != 1:
        names = ", ".join(repr(grid.sheet) for grid in grids[:20])
        raise InputError(f"{source} has {problem}. Choose with --sheet from {names}.")
    return found[0]
