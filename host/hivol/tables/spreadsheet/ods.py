"""OpenDocument spreadsheets, which keep each cell's text as it was shown beside its value.

A row or a cell may stand for a million like it, so empty ones are counted and never made.
"""

import datetime
import functools
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from hivol.tables.grid import MAX_COLUMNS, UNCALCULATED, Formatted, Value, as_text, is_error
from hivol.tables.spreadsheet import formats
from hivol.tables.spreadsheet.canvas import Canvas, Sheet
from hivol.tables.spreadsheet.package import Package
from hivol.tables.spreadsheet.values import tidy

CONTENT = "content.xml"

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")  # ISO 8601


def sheets(package: Package) -> list[Sheet]:
    package.check_size()
    root = ElementTree.fromstring(package.read(CONTENT))
    if (body := root.find(f"{_OFFICE}body/{_OFFICE}spreadsheet")) is None:
        raise ValueError("it is another kind of document")
    struck = _styles_with(root, f"{_STYLE}text-line-through-style", unless="none")
    hidden = _styles_with(root, f"{_TABLE}display", unless="true")
    return [
        Sheet(table.get(f"{_TABLE}name", ""), functools.partial(_paint, table, struck, hidden))
        for table in body.iterfind(f"{_TABLE}table")
    ]


def _styles_with(root: Element, attribute: str, unless: str) -> set[str]:
    return {
        style.get(f"{_STYLE}name", "")
        for style in root.iterfind(f"{_OFFICE}automatic-styles/{_STYLE}style")
        if any(part.get(attribute, unless) != unless for part in style)
    }


def _paint(table: Element, struck: set[str], hidden: set[str], canvas: Canvas) -> None:
    canvas.is_hidden = table.get(f"{_TABLE}style-name") in hidden
    struck_columns = set[int]()
    for column, span in _spans(table.iter(f"{_TABLE}table-column"), "columns"):
        canvas.hidden_columns += [span] * _is_hidden(column)
        if column.get(f"{_TABLE}default-cell-style-name") in struck:
            struck_columns.update(range(span.start, min(span.stop, MAX_COLUMNS)))
    for row, rows in _spans(table.iter(f"{_TABLE}table-row"), "rows"):
        canvas.hidden_rows += [rows] * _is_hidden(row)
        for cell, columns in _spans(iter(row), "columns"):
            if style := cell.get(f"{_TABLE}style-name"):
                is_struck = style in struck
            else:
                is_struck = columns.start in struck_columns
            parts = (each.get(f"{_TEXT}style-name") for each in cell.iter(f"{_TEXT}span"))
            _paint_cell(cell, rows, columns, is_struck or not struck.isdisjoint(parts), canvas)


def _paint_cell(cell: Element, rows: range, columns: range, struck: bool, canvas: Canvas) -> None:
    if (value := _shown(cell)) == "":
        return
    height, width = (_count(cell, f"number-{each}-spanned") for each in ("rows", "columns"))
    for row in rows:
        for column in columns:
            canvas.put(row, column, value, struck)
    if height > 1 or width > 1:
        top, left = rows.start, columns.start
        canvas.merge(range(top, top + height), range(left, left + width))


def _spans(elements: Iterator[Element], what: str) -> Iterator[tuple[Element, range]]:
    """Each row, column or cell, with the indices that it stands for."""
    start = 0
    for element in elements:
        stop = start + _count(element, f"number-{what}-repeated")
        yield element, range(start, stop)
        start = stop


def _count(element: Element, attribute: str) -> int:
    return max(1, int(element.get(_TABLE + attribute, 1)))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _shown(cell: Element) -> Value:
    paragraphs = cell.findall(f"{_TEXT}p")
    text = as_text(tidy("\n".join(map(_text, paragraphs))))
    kind = cell.get(f"{_OFFICE}value-type")
    if is_error(text):
        return text
    if kind in ("float", "currency", "percentage"):
        number = float(cell.attrib[f"{_OFFICE}value"])
        if kind != "percentage":
            return formats.as_shown(number, text)
        shown = formats.as_shown(100 * number, text)
        return shown if isinstance(shown, Formatted) else Formatted(f"{as_text(100 * number)}%")
    if kind == "date":
        return tidy(datetime.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"]))
    if kind == "time":
        return _duration(cell.attrib[f"{_OFFICE}time-value"])
    if kind == "boolean":
        return str(cell.get(f"{_OFFICE}boolean-value") == "true")
    if not (kind or paragraphs) and f"{_TABLE}formula" in cell.attrib:
        return UNCALCULATED
    return text or tidy(cell.get(f"{_OFFICE}string-value", ""))


def _text(element: Element) -> str:
    inner = (_SPACES.get(each.tag, _text(each)) + (each.tail or "") for each in element)
    return (element.text or "") + "".join(inner)


def _duration(text: str) -> Value:
    if not (found := _DURATION.fullmatch(text)):
        return text
    days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
    return found[1] + as_text(tidy(datetime.timedelta(days, seconds, 0, 0, minutes, hours)))
