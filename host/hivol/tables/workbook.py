"""xlsx, xls and ods workbooks as grids, one for each visible sheet."""

import datetime
import io
import re
import unicodedata
import zipfile
import zlib

from hivol.errors import InputError
from hivol.tables.grid import MAX_BYTES, Grid, Value, check_size

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_XLSX_CELL = re.compile(rb"<(?:\w+:)?c\b[^<>]*?\br=[\"']([A-Z]{1,7})(\d{1,9})[\"'][^<>]*(?<!/)>")
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*)>")
_ODS_REPEAT = re.compile(rb"-repeated=[\"'](\d{1,12})")


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def read(content: bytes, source: str) -> list[Grid]:
    import python_calamine as calamine

    try:
        if content.startswith(_ZIP):
            _check_archive(content, source)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids = []
        for listed in book.sheets_metadata:
            visible = listed.visible == calamine.SheetVisibleEnum.Visible
            if visible and listed.typ == calamine.SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_name(listed.name)
                last_row, last_column = sheet.end or (0, 0)
                check_size(source, last_row + 1, last_column + 1)
                rows = sheet.to_python(skip_empty_area=False)
                grids.append(Grid([[_value(cell) for cell in row] for row in rows], listed.name))
    except (
        calamine.CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        RuntimeError,
        EOFError,
        OSError,
        ValueError,
    ) as error:
        raise InputError(
            f"{source} is damaged, protected by a password, or not a spreadsheet. "
            "Open it and save it again as xlsx or CSV."
        ) from error
    return grids


def _check_archive(content: bytes, source: str) -> None:
    """Refuse what would fill the memory: a sheet is read as a full rectangle of cells."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise InputError(
                f"{source} is over the limit of {MAX_BYTES / 1e6:g} MB once unpacked. "
                "Copy the table into a workbook of its own, or split it."
            )
        for member in archive.infolist():
            with archive.open(member) as file:
                part = file.read(MAX_BYTES)  # fails if it is not the size that it claims
            extent = _ods_extent if member.filename == "content.xml" else _xlsx_extent
            check_size(source, *extent(part))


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


def _value(cell: object) -> Value:
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
        return clock.removesuffix(".000")
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    if isinstance(cell, datetime.date):
        return cell
    return unicodedata.normalize("NFC", str(cell)).strip()
