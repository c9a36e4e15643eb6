"""One run's folder in the archive. Its documents carry digests, so a later change is noticed."""

import hashlib
import json
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from hivol import files
from hivol.errors import InputError
from hivol.files import Json
from hivol.runs import summary
from hivol.runs.journal import read_journal
from hivol.runs.minutes import Minutes
from hivol.runs.summary import Recomputation, Summary

SUMMARY, STORED, MINUTES, TABLE = "summary.json", "board.log", "minutes.bin", "minutes.csv"
PARTIAL = "minutes.part"
MAX_FILE_BYTES = 5_000_000
MAX_DOCUMENT_BYTES = 100_000
_RECOMPUTED = re.compile(r"recomputed-[0-9a-f]{12}\.json")
_RESTORE = "Restore it from a copy, or move its folder out of the archive and pull again."
_DIGEST_KEY = b'  "digest": '

T = TypeVar("T")


class RunFolder:
    def __init__(self, path: Path) -> None:
        self.path = path

    def summary(self) -> Summary:
        return self._read(SUMMARY, Summary.from_json)

    def recomputations(self) -> tuple[Recomputation, ...]:
        """Oldest first."""
        names = filter(_RECOMPUTED.fullmatch, self.names())
        found = (self._read(name, Recomputation.from_json) for name in sorted(names))
        return tuple(sorted(found, key=lambda each: each.time))

    def stored(self) -> Json:
        """The run as the board stored it."""
        entries = read_journal([self.content(STORED)]).entries
        if not entries:
            raise InputError(f"{self.path / STORED} is missing or damaged. {_RESTORE}")
        return entries[0]

    def records(self) -> bytes:
        """The fullest copy of the minute records."""
        names = (name for name in self.names() if re.fullmatch(r"minutes(-\d+)?\.bin", name))
        return max(map(self.content, sorted(names)), key=len, default=b"")

    def names(self) -> list[str]:
        try:
            return os.listdir(self.path)
        except OSError:
            return []

    def content(self, name: str) -> bytes:
        path = self.path / name
        return files.read_bytes(path, MAX_FILE_BYTES) if path.exists() else b""

    def digests(self) -> dict[str, str]:
        return self._read(SUMMARY, lambda document: dict(document["sha256"]))

    def changes(self) -> list[str]:
        """What is no longer as it was pulled."""
        return [
            f"{self.path / name} was changed or removed after it was pulled. {_RESTORE}"
            for name, digest in self.digests().items()
            if _sha256(self.content(name)) != digest
        ]

    def write(self, run: Summary, stored: Json, line: bytes, records: bytes) -> None:
        """The summary is written last, so a run that has one is whole.

        Records that stop short have their size in their name, lest a merge put them in place of
        another laptop's whole ones.
        """
        contents = {STORED: line}
        if records:
            name = f"minutes-{len(records)}.bin" if "detail_missing" in run.flags else MINUTES
            contents |= {name: records, TABLE: Minutes.decode(records).to_csv(stored)}
        for name, content in contents.items():
            files.write_bytes(self.path / name, content)
        digests = {name: _sha256(content) for name, content in contents.items()}
        files.write_bytes(
            self.path / SUMMARY, _document("run", run.to_json() | {"sha256": digests})
        )
        (self.path / PARTIAL).unlink(missing_ok=True)

    def add(self, recomputation: Recomputation) -> None:
        document = _document("recomputation", recomputation.to_json())
        files.write_bytes(self.path / f"recomputed-{_sha256(document)[:12]}.json", document)

    def _read(self, name: str, build: Callable[[Json], T]) -> T:
        path = self.path / name
        mend = "Pull from that sampler again to mend it."
        mend = mend if name == SUMMARY else "Restore it from a copy, or remove it and recompute."
        try:
            content = files.read_bytes(path, MAX_DOCUMENT_BYTES)
            document = json.loads(content)
            if document["format"] > summary.FORMAT:
                raise InputError(f"{path} comes from a newer hivol. Update hivol to read it.")
            if not _is_intact(content):
                raise InputError(f"{path} was changed after it was written. {mend}")
            if document["run_id"] != self.path.name:
                raise InputError(f"{path} belongs to run {document['run_id']}. {mend}")
            return build(document)
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise InputError(f"{path} is damaged. {mend}") from error


def _document(kind: str, content: Json) -> bytes:
    heading = {"kind": kind, "format": summary.FORMAT}
    text = json.dumps(heading | content, indent=2, ensure_ascii=False, allow_nan=False)
    return _sealed(text.removesuffix("\n}").encode() + b",\n")


def _sealed(lines: bytes) -> bytes:
    """A JSON object's lines, closed by a last key that holds their digest."""
    return b'%s%s"%s"\n}\n' % (lines, _DIGEST_KEY, _sha256(lines).encode())


def _is_intact(document: bytes) -> bool:
    """Whatever line ends a transfer has given it."""
    document = document.replace(b"\r\n", b"\n")
    return document == _sealed(document.rpartition(_DIGEST_KEY)[0])


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
