"""Workbooks of Excel 97 to 2003, through xlrd."""

import functools
import io

import xlrd
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from hivol.tables.grid import Value
from hivol.tables.spreadsheet.canvas import Canvas, Sheet
from hivol.tables.spreadsheet.formats import NumberFormat

_WITHOUT_VALUE = {xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK}


def sheets(content: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    )
    epoch = MAC_EPOCH if book.datemode else WINDOWS_EPOCH
    forms = {
        key: NumberFormat(each.format_str or "", epoch) for key, each in book.format_map.items()
    }
    styles = [
        (forms[style.format_key], bool(book.font_list[style.font_index].struck_out))
        for style in book.xf_list
    ]
    return [
        Sheet(name, functools.partial(_paint, book, index, styles))
        for index, name in enumerate(book.sheet_names())
    ]


def _paint(
    book: xlrd.Book, index: int, styles: list[tuple[NumberFormat, bool]], canvas: Canvas
) -> None:
    sheet = book.sheet_by_index(index)
    book.unload_sheet(index)  # so that only one at a time is in memory
    canvas.is_hidden = bool(sheet.visibility)
    canvas.hidden_rows = [range(at, at + 1) for at, row in sheet.rowinfo_map.items() if row.hidden]
    canvas.hidden_columns = [range(at, at + 1) for at, c in sheet.colinfo_map.items() if c.hidden]
    for top, bottom, left, right in sheet.merged_cells:
        canvas.merge(range(top, bottom), range(left, right))
    for row in range(sheet.nrows):
        if set(kinds := sheet.row_types(row)) <= _WITHOUT_VALUE:
            continue
        for column, (kind, stored) in enumerate(zip(kinds, sheet.row_values(row), strict=True)):
            if kind not in _WITHOUT_VALUE:
                form, struck = styles[sheet.cell_xf_index(row, column)]
                canvas.put(row, column, _shown(kind, stored, form), struck)


def _shown(kind: int, stored: str | float, form: NumberFormat) -> Value:
    if isinstance(stored, str):
        return form.text(stored)
    if kind == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(stored, "#ERROR!"))
    return str(bool(stored)) if kind == xlrd.XL_CELL_BOOLEAN else form.number(float(stored))
