"""xlsx, xls and ods workbooks, whose sheets are read as grids when they are asked for."""

import contextlib
import re
from collections.abc import Iterator
from typing import NamedTuple

from hivol.collecting import no_collecting
from hivol.errors import HivolError, InputError
from hivol.tables.grid import Grid
from hivol.tables.spreadsheet.canvas import Canvas, PreviewFull, Sheet
from hivol.tables.spreadsheet.package import Package

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_COMMENTS = re.compile(r"xl/(?:comments/)?comments?\d*\.xml")


class Preview(NamedTuple):
    """The first rows of a sheet."""

    grid: Grid
    is_hidden: bool
    is_empty: bool


class Workbook:
    def __init__(self, content: bytes, source: str) -> None:
        self._source = source
        self._warnings: list[str] = []
        with _damage_explained(source):
            self._sheets = self._open(content)

    def previews(self) -> Iterator[Preview]:
        for sheet in self._sheets:
            canvas = Canvas(self._source, preview=True)
            with _damage_explained(self._source), contextlib.suppress(PreviewFull):
                sheet.paint(canvas)
            yield Preview(canvas.grid(sheet.name), canvas.is_hidden, canvas.is_empty)

    def read(self, index: int, source: str) -> tuple[Grid, list[str]]:
        """A whole sheet and the warnings about it, in which it is called `source`."""
        sheet, canvas = self._sheets[index], Canvas(source)
        with _damage_explained(self._source), no_collecting():
            sheet.paint(canvas)
        return canvas.grid(sheet.name), self._warnings + canvas.warnings()

    def _open(self, content: bytes) -> list[Sheet]:
        package = Package(content, self._source) if content.startswith(_ZIP) else None
        if package and any(_COMMENTS.fullmatch(name) for name in package.names):
            self._warnings.append(
                f"{self._source} has comments attached to its cells, which hivol does not read. "
                "Look at them in a spreadsheet."
            )
        try:
            return _with_formats(content, package)
        except (HivolError, MemoryError):
            raise
        except Exception:  # a rarer form, such as xlsb or strict Open XML
            from hivol.tables.spreadsheet import bare

            self._warnings.append(
                f"{self._source} is in a form whose formats hivol cannot see. A % or a < that only "
                "a format shows is lost, and an error value reads as an empty cell. Save it as an "
                "ordinary xlsx to be sure."
            )
            return bare.sheets(content, self._source, package)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def read(content: bytes, source: str) -> list[Grid]:
    """Every visible sheet."""
    book = Workbook(content, source)
    return [
        book.read(at, source)[0] for at, each in enumerate(book.previews()) if not each.is_hidden
    ]


def _with_formats(content: bytes, package: Package | None) -> list[Sheet]:
    """Each library is imported only for its own kind of file."""
    if package is None:
        from hivol.tables.spreadsheet import xls

        return xls.sheets(content)
    from hivol.tables.spreadsheet import ods

    if ods.CONTENT in package.names:
        return ods.sheets(package)
    from hivol.tables.spreadsheet import xlsx

    return xlsx.sheets(package)


@contextlib.contextmanager
def _damage_explained(source: str) -> Iterator[None]:
    """On a damaged file, the libraries raise errors of every kind."""
    try:
        yield
    except (HivolError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"{source} is damaged, protected by a password, or not a spreadsheet. "
            "Open it and save it again as xlsx or CSV."
        ) from error
