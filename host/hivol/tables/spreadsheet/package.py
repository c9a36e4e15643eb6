"""The zip file that an xlsx or an ods is, opened so that it cannot fill the memory."""

import io
import zipfile
from collections.abc import Collection, Iterator

from hivol.errors import InputError
from hivol.tables.grid import MAX_BYTES

# All that is unpacked, with empty cells and the tops of other sheets. It bounds the time alone.
MAX_PASSED_BYTES = 300_000_000
_CHUNK_BYTES = 65_536


class Package:
    def __init__(self, content: bytes, source: str) -> None:
        self.archive = zipfile.ZipFile(io.BytesIO(content))
        self.names = set(self.archive.namelist())
        self._source = source
        self._passed = 0

    def check_size(self, apart_from: Collection[str] = ()) -> None:
        members = (each for each in self.archive.infolist() if each.filename not in apart_from)
        if sum(member.file_size for member in members) > MAX_BYTES:
            raise self.too_large()

    def read(self, name: str) -> bytes:
        return b"".join(self.chunks(name))

    def chunks(self, name: str) -> Iterator[bytes]:
        """A part's XML. No spreadsheet declares entities, with which a small part grows large."""
        tail = b""
        with self.archive.open(name) as file:
            while chunk := file.read(_CHUNK_BYTES):
                self._passed += len(chunk)
                if self._passed > MAX_PASSED_BYTES:
                    raise self.too_large(MAX_PASSED_BYTES)
                if b"<!ENTITY" in (tail := (tail[-16:] + chunk).replace(b"\0", b"")):
                    raise ValueError("it declares entities")
                yield chunk

    def too_large(self, limit_bytes: int = MAX_BYTES) -> InputError:
        return InputError(
            f"{self._source} is over the limit of {limit_bytes / 1e6:g} MB once unpacked. "
            "Copy the table into a workbook of its own, or split it."
        )
