"""Values without their formats, through calamine, for a workbook that nothing else here opens."""

import functools
import io
import re

import python_calamine as calamine

from hivol.tables.grid import check_size
from hivol.tables.spreadsheet.canvas import Canvas, Sheet
from hivol.tables.spreadsheet.package import Package
from hivol.tables.spreadsheet.values import tidy

_XLSX_CELL = re.compile(rb"<(?:\w+:)?c\b[^<>]*?\br=[\"']([A-Z]{1,7})(\d{1,9})[\"'][^<>]*(?<!/)>")
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*)>")
_ODS_REPEAT = re.compile(rb"-repeated=[\"'](\d{1,12})")


def sheets(content: bytes, source: str, package: Package | None) -> list[Sheet]:
    if package:
        _check_package(package, source)
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
    return [
        Sheet(listed.name, functools.partial(_paint, book, listed, source))
        for listed in book.sheets_metadata
        if listed.typ == calamine.SheetTypeEnum.WorkSheet
    ]


def _paint(
    book: calamine.CalamineWorkbook, listed: calamine.SheetMetadata, source: str, canvas: Canvas
) -> None:
    canvas.is_hidden = listed.visible != calamine.SheetVisibleEnum.Visible
    sheet = book.get_sheet_by_name(listed.name)
    last_row, last_column = sheet.end or (0, 0)
    check_size(source, last_row + 1, last_column + 1)
    for row, cells in enumerate(sheet.to_python(skip_empty_area=False)):
        for column, cell in enumerate(cells):
            canvas.put(row, column, tidy(cell))


def _check_package(package: Package, source: str) -> None:
    """Refuse what would fill the memory: calamine reads a sheet as a full rectangle of cells."""
    package.check_size()
    for name in package.names:
        extent = _ods_extent if name == "content.xml" else _xlsx_extent
        check_size(source, *extent(package.read(name)))


def _xlsx_extent(xml: bytes) -> tuple[int, int]:
    cells = _XLSX_CELL.findall(xml)
    last = max((letters for letters, _ in cells), key=lambda name: (len(name), name), default=b"")
    columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))
    return max((int(row) for _, row in cells), default=0), columns


def _ods_extent(xml: bytes) -> tuple[int, int]:
    row = column = rows = columns = 0
    for tag, attributes in _ODS_TAG.findall(xml):
        repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
        if tag == b"table":
            row = 0
        elif tag == b"table-row":
            row, column = row + repeat, 0
        else:
            column += repeat
            if b"value-type" in attributes:
                rows, columns = max(rows, row), max(columns, column)
    return rows, columns
