"""xlsx workbooks.

openpyxl finds the sheets, and knows the built-in formats, the addresses and the dates. The cells
are streamed here: openpyxl's own stream leaves out what is merged or hidden and whether a formula
has a result, and its full load makes an object of every empty cell of every sheet.
"""

import datetime
import functools
import re
import warnings
from collections.abc import Iterator
from typing import NamedTuple, cast
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import column_index_from_string, escape, range_boundaries
from openpyxl.utils.datetime import from_ISO8601
from openpyxl.xml.constants import SHEET_MAIN_NS

from hivol.tables.grid import MAX_BYTES, UNCALCULATED, Value, is_error
from hivol.tables.spreadsheet.canvas import Canvas, Sheet
from hivol.tables.spreadsheet.formats import NumberFormat
from hivol.tables.spreadsheet.package import Package
from hivol.tables.spreadsheet.values import tidy

_NS = f"{{{SHEET_MAIN_NS}}}"
_ROW, _CELL, _VALUE, _FORMULA, _INLINE, _TEXT, _RUN, _STRING, _COLUMN, _MERGE = (
    _NS + name for name in ("row", "c", "v", "f", "is", "t", "r", "si", "col", "mergeCell")
)
_TRUE = ("1", "true")
_REMEMBERED = 8192  # values, because a table repeats its analytes, units, limits and dates
_SHEET_PART = re.compile(r"xl/worksheets/[^/]+\.xml")
_EMPTY_CELL = re.compile(rb'<c r="[^<>]*(?:/>|></c>)')
_EMPTY_ROW = re.compile(rb'<row r="[^<>]*(?:/>|></row>)')
_NEVER_CALCULATED = re.compile(rb"fullCalcOnLoad=[\"'](?:1|true)")


class _Style(NamedTuple):
    format: NumberFormat
    struck: bool


class _Text(NamedTuple):
    text: str
    struck: bool  # in any part


def sheets(package: Package) -> list[Sheet]:
    package.check_size(apart_from={name for name in package.names if _SHEET_PART.fullmatch(name)})
    book = _Book(package)
    return [
        Sheet(sheet.name, functools.partial(book.paint, link.target, sheet.state != "visible"))
        for sheet, link in book.listed
    ]


class _Book:
    def __init__(self, package: Package) -> None:
        self._package = package
        with warnings.catch_warnings(action="ignore"):
            reader = ExcelReader(package.archive.fp, read_only=True, keep_links=False)
            reader.read_manifest()
            reader.read_workbook()
            found = reader.parser.find_sheets()
            self.listed = [each for each in found if each[1].Type.endswith("/worksheet")]
        if not self.listed:
            raise ValueError("it has no worksheet")
        parts = {link.Type.rpartition("/")[2]: link.target for link in reader.parser.rels.values()}
        self._strings = self._read_strings(parts.get("sharedStrings", "xl/sharedStrings.xml"))
        self._styles = self._read_styles(parts.get("styles", "xl/styles.xml"), reader.wb.epoch)
        self._usual = self._styles.get("0") or _Style(NumberFormat("", reader.wb.epoch), False)
        self._remembered = functools.lru_cache(_REMEMBERED)(self._number_or_string)
        self._stale = bool(_NEVER_CALCULATED.search(package.read(reader.parser.workbook_part_name)))

    def paint(self, part: str, is_hidden: bool, canvas: Canvas) -> None:
        canvas.is_hidden, row = is_hidden, -1
        formulas: list[tuple[int, int, str | None]] = []
        for element in _elements(self._without_empty_cells(part)):
            if element.tag == _ROW:
                row = int(float(element.get("r", row + 2))) - 1
                self._paint_row(element, row, canvas, formulas)
                element.clear()
            elif element.tag == _COLUMN and element.get("hidden") in _TRUE:
                first, last = int(element.attrib["min"]), int(element.attrib["max"])
                canvas.hidden_columns.append(range(first - 1, last))
            elif element.tag == _MERGE:
                left, top, right, bottom = range_boundaries(element.attrib["ref"])
                if left and top:
                    canvas.merge(range(top - 1, bottom), range(left - 1, right))
        # A program that writes formulas without working them out gives each the result 0.
        if self._stale and all(result in ("0", "", None) for *_, result in formulas):
            for row, column, result in formulas:
                canvas.put(row, column, UNCALCULATED if result == "0" else "")

    def _paint_row(
        self, cells: Element, row: int, canvas: Canvas, formulas: list[tuple[int, int, str | None]]
    ) -> None:
        if row < 0:
            raise ValueError("a row's number is not above zero")
        if cells.get("hidden") in _TRUE:
            canvas.hidden_rows.append(range(row, row + 1))
        column = -1
        for cell in cells.findall(_CELL):
            place = cell.get("r")
            column = _column(place.rstrip("0123456789")) if place else column + 1
            stored = cell.findtext(_VALUE)
            canvas.put(row, column, *self._shown(cell, stored))
            if self._stale and cell.find(_FORMULA) is not None:
                formulas.append((row, column, stored))

    def _shown(self, cell: Element, stored: str | None) -> tuple[Value, bool]:
        """A cell's value, and whether it is struck through."""
        kind, style = cell.get("t", "n"), cell.get("s", "")
        if stored and kind in ("n", "s"):
            return self._remembered(kind, style, stored)
        form, struck = self._styles.get(style, self._usual)
        if (inline := cell.find(_INLINE)) is not None:
            text, partly = _text(inline)
        elif stored is not None and kind == "str":
            text, partly = escape.unescape(stored), False
        elif stored:
            return _other(kind, stored), struck
        else:
            return "" if cell.find(_FORMULA) is None else UNCALCULATED, struck
        return form.text(text), struck or partly

    def _number_or_string(self, kind: str, style: str, stored: str) -> tuple[Value, bool]:
        form, struck = self._styles.get(style, self._usual)
        if kind == "n":
            return form.number(float(stored)), struck
        text, partly = self._strings[int(stored)]
        return form.text(text), struck or partly

    def _without_empty_cells(self, part: str) -> Iterator[bytes]:
        """Whole columns are often formatted. Their empty cells count against no limit."""
        size = 0
        for chunk in _by_rows(self._package.chunks(part)):
            if _are_numbered(chunk, b"c") and _are_numbered(chunk, b"row"):
                chunk = _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", chunk))
            if (size := size + len(chunk)) > MAX_BYTES:
                raise self._package.too_large()
            yield chunk

    def _read_strings(self, part: str) -> list[_Text]:
        strings = []
        for element in _elements(self._package.chunks(part)) if part in self._package.names else ():
            if element.tag == _STRING:
                strings.append(_text(element))
                element.clear()
        return strings

    def _read_styles(self, part: str, epoch: datetime.datetime) -> dict[str, _Style]:
        """By the number with which a cell refers to each."""
        if part not in self._package.names:
            return {}
        root = ElementTree.fromstring(self._package.read(part))
        codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
        for each in root.iterfind(f"{_NS}numFmts/*"):
            codes[each.get("numFmtId", "")] = each.get("formatCode", "")
        fonts = enumerate(root.iterfind(f"{_NS}fonts/*"))
        struck = {str(number) for number, font in fonts if _is_struck(font)}
        form = functools.cache(lambda number: NumberFormat(codes.get(number, ""), epoch))
        return {
            str(number): _Style(form(each.get("numFmtId")), each.get("fontId") in struck)
            for number, each in enumerate(root.iterfind(f"{_NS}cellXfs/*"))
        }


def _elements(chunks: Iterator[bytes]) -> Iterator[Element]:
    """Each element, as it ends."""
    parser: ElementTree.XMLPullParser[Element] = ElementTree.XMLPullParser()
    for chunk in chunks:
        parser.feed(chunk)
        for _, element in cast(Iterator[tuple[str, Element]], parser.read_events()):
            yield element
    parser.close()


def _by_rows(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """The same bytes, cut before a row wherever one starts."""
    rest = b""
    for chunk in chunks:
        whole, start, partial = (rest + chunk).rpartition(b"<row ")
        rest = start + partial if whole else b""
        yield whole or start + partial
    yield rest


def _are_numbered(xml: bytes, tag: bytes) -> bool:
    """Without its own address, a cell or a row is placed by counting the empty ones too."""
    unnumbered = b"<%s>" % tag in xml or b"<%s/>" % tag in xml
    return not unnumbered and xml.count(b"<%s " % tag) == xml.count(b'<%s r="' % tag)


@functools.lru_cache(maxsize=2048)
def _column(letters: str) -> int:
    return int(column_index_from_string(letters)) - 1


def _text(string: Element) -> _Text:
    runs = string.findall(_RUN)
    text = "".join(each.findtext(_TEXT, "") for each in (string, *runs))
    struck = any(_is_struck(font) for run in runs for font in run)
    return _Text(escape.unescape(text) if "_x" in text else text, struck)


def _is_struck(font: Element) -> bool:
    strike = font.find(f"{_NS}strike")
    return strike is not None and strike.get("val", "1") in _TRUE


def _other(kind: str, stored: str) -> Value:
    if kind == "e":
        return stored if is_error(stored) else "#ERROR!"
    return tidy(from_ISO8601(stored) if kind == "d" else stored in _TRUE)
