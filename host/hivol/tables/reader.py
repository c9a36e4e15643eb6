"""From a file to a table: choose its sheet or delimiter, then pick out its rows and settings."""

import dataclasses
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from hivol import files, numerals
from hivol.errors import InputError
from hivol.tables import dates, delimited, encodings, fields, layout, workbook
from hivol.tables.cells import Cell, Style
from hivol.tables.fields import Field
from hivol.tables.grid import MAX_BYTES, Grid, as_text
from hivol.tables.layout import Header, Labelled
from hivol.tables.table import Column, Row, Table

_SPLIT_NUMBER = (
    "A decimal comma seems to have split a number in two. Use decimal points, or put semicolons "
    "between the cells."
)


def read_table(
    path: Path | str,
    columns: Sequence[Field],
    settings: Sequence[Field] = (),
    *,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Table:
    """Read a CSV, TSV, xlsx, xls or ods file, whatever its name ends in.

    The header is the row that names the most of `columns`. `settings` are looked for above and
    below the table; one that is not among `columns` may also fill a column with its value.
    """
    source, warnings = str(path), list[str]()
    content = files.read_bytes(Path(path), MAX_BYTES)
    if workbook.is_workbook(content):
        grids = workbook.read(content, source)
        grid = _choose_sheet(grids, columns, sheet, source)
        source += f", sheet {grid.sheet!r}" if len(grids) > 1 else ""
    else:
        text, warnings = encodings.decode(content, source, encoding)
        grid = delimited.read(text, _choose_delimiter(text, columns), source)
    table = _table(grid, source, columns, settings)
    table.warnings += warnings
    return table


def _score(grid: Grid, columns: Sequence[Field]) -> tuple[int, int, int]:
    header = layout.find_header(grid, columns)
    return (*header.score, len(header.headings)) if header else (0, 0, 0)


def _choose_delimiter(text: str, columns: Sequence[Field]) -> str:
    def merit(delimiter: str) -> tuple[int, int, int]:
        return _score(delimited.preview(text, delimiter, layout.HEADER_ROWS + 1), columns)

    return max((each for each in delimited.DELIMITERS if each in f"\t{text}"), key=merit)


def _choose_sheet(
    grids: list[Grid], columns: Sequence[Field], wanted: str | None, source: str
) -> Grid:
    if wanted is not None:
        found = [grid for grid in grids if grid.sheet.casefold() == wanted.casefold()]
        problem = f"no sheet {wanted!r}"
    else:
        counts = [min(_score(grid, columns)[0], 2) for grid in grids]
        found = [grid for grid, count in zip(grids, counts, strict=True) if count == max(counts)]
        if not any(counts):
            return grids[0] if grids else Grid([])
        grids, problem = found, "a table on more than one sheet"
    if len(found) != 1:
        names = ", ".join(repr(grid.sheet) for grid in grids[:20])
        raise InputError(f"{source} has {problem}. Choose with --sheet from {names}.")
    return found[0]


def _table(grid: Grid, source: str, columns: Sequence[Field], settings: Sequence[Field]) -> Table:
    header = _header(grid, source, columns)
    indices = layout.data_rows(grid, header, settings)
    if not indices:
        raise InputError(
            f"{source} has no readings under its header in row {header.first + 1}. Fill them in."
        )
    table = Table(source, header.first + 1, list(_columns(header, settings)), Style())
    table.rows = [Row(index + 1, grid.rows[index], table) for index in indices]
    taken = {*indices, *range(header.first, header.end)}
    for index, row in enumerate(grid.rows):
        if index not in taken and (text := " ".join(map(as_text, row)).strip()):
            found = list(layout.labelled_values(row, index, settings))
            table.labelled += [_setting(each, source, grid.delimiter) for each in found]
            table.notes += [(index + 1, text)] if index > header.first and not found else []
    if grid.delimiter == ",":
        _check_widths(table, len(header.headings))
    table.style = _style(table, grid.delimiter)
    table.labelled = [dataclasses.replace(cell, style=table.style) for cell in table.labelled]
    table.labelled += _repeated_settings(table, [each for each in settings if each not in columns])
    return table


def _header(grid: Grid, source: str, columns: Sequence[Field]) -> Header:
    if not any(value != "" for row in grid.rows for value in row):
        raise InputError(f"{source} is empty. Check that it was saved, and is the right file.")
    if header := layout.find_header(grid, columns):
        return header
    names = ", ".join(repr(each.name) for each in columns[:4])
    raise InputError(
        f"{source} has no header: none of its first {layout.HEADER_ROWS} rows names a column "
        f"such as {names}. Check that it is the right file, and a CSV, TSV, xlsx, xls or ods."
    )


def _columns(header: Header, settings: Sequence[Field]) -> Iterator[Column]:
    """`gauge (corrected)` is not the gauge's column where `gauge (inH2O)` stands beside it."""
    matches = [
        found or fields.match(heading, settings)
        for heading, found in zip(header.headings, header.matches, strict=True)
    ]
    certain = {found.field for found in matches if found and found.certain}
    for index, (heading, found) in enumerate(zip(header.headings, matches, strict=True)):
        if found and (found.certain or found.field not in certain):
            yield Column(index, heading, found.field, found.unit, known=True)
        elif heading:
            name, unit = fields.split_heading(heading)
            yield Column(index, heading, Field(name), unit, known=False)


def _setting(found: Labelled, source: str, delimiter: str) -> Cell:
    wanted, unit = found.match.field, found.match.unit
    if found.following and wanted.takes_unit(found.following.strip("()[]")):
        unit = found.following.strip("()[]")
    cell = Cell(found.value, wanted, source, found.row + 1, found.column, unit)
    whole_number = wanted.is_numeric and re.fullmatch(r"[-+−]?\d+", cell.text)
    if delimiter == "," and whole_number and found.following[:1].isdigit():
        raise cell.error(f"{cell.text} is followed by {found.following[:20]}. {_SPLIT_NUMBER}")
    return cell


def _repeated_settings(table: Table, settings: Sequence[Field]) -> list[Cell]:
    columns = [column for column in table.columns if column.field in settings]
    cells = (row.cell(column) for column in columns for row in table.rows)
    return [cell for cell in cells if not cell.is_empty]


def _check_widths(table: Table, width: int) -> None:
    for row in table.rows:
        if any(as_text(value)[:1].isdigit() for value in row.values[width:]):
            raise InputError(
                f"{table.source}, row {row.number}: {len(row.values)} cells stand under "
                f"{width} headings. {_SPLIT_NUMBER}"
            )


def _style(table: Table, delimiter: str) -> Style:
    """Take the decimal mark and the order of dates from the cells that leave no doubt."""
    texts = [(cell.field, cell.value) for cell in table.labelled]
    for column in table.columns:
        wanted = column.field if column.known else Field("", "number")
        values = {row.values[column.index] for row in table.rows if column.index < len(row.values)}
        texts += [(wanted, value) for value in values]
    written = [(wanted, text) for wanted, text in texts if isinstance(text, str)]
    numbers = (numerals.split(t.lstrip("<> "))[0] for each, t in written if each.takes_value(t))
    return Style(
        numerals.mark_among(numbers, otherwise="either" if delimiter == ";" else "no clue"),
        dates.order_among(text for wanted, text in written if wanted.kind == "date"),
    )
