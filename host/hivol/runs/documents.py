"""The archive's JSON documents. The last key of each is a digest, so a later change is noticed."""

import hashlib
import json
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TypeVar

from hivol import files
from hivol.errors import InputError
from hivol.files import Json

FORMAT = 1
MAX_BYTES = 100_000
MAX_TEXT = 500  # of a reason or a note
_DIGEST_KEY = b'  "digest": '
_NAME_DIGITS = 12

T = TypeVar("T")


def encode(kind: str, content: Json) -> bytes:
    heading = {"kind": kind, "format": FORMAT}
    text = json.dumps(heading | content, indent=2, ensure_ascii=False, allow_nan=False)
    return _sealed(text.removesuffix("\n}").encode() + b",\n")


def add(folder: Path, prefix: str, kind: str, content: Json) -> None:
    """Under a name made of its content, so that no merge of two archives can replace it."""
    document = encode(kind, content)
    files.write_bytes(folder / f"{prefix}-{sha256(document)[:_NAME_DIGITS]}.json", document)


def named(prefix: str, names: Iterable[str]) -> list[str]:
    """Those that `add` wrote, and any copy of one that a synchronising program has renamed."""
    return sorted(
        name for name in names if name.startswith(f"{prefix}-") and name.endswith(".json")
    )


def read(path: Path, build: Callable[[Json], T], mend: str, run_id: str | None = None) -> T:
    """`mend` is the next step, if the document is not as it was written."""
    try:
        content = files.read_bytes(path, MAX_BYTES)
        document = json.loads(content)
        if document["format"] > FORMAT:
            raise InputError(f"{path} comes from a newer hivol. Update hivol to read it.")
        if not _is_intact(content):
            raise InputError(f"{path} was changed after it was written. {mend}")
        if run_id and document["run_id"] != run_id:
            raise InputError(f"{path} belongs to run {document['run_id']}. {mend}")
        return build(document)
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"{path} is damaged. {mend}") from error


def time_after(earlier: Iterable[str]) -> str:
    """Now, in UTC. But it is after all of those, even if another laptop's clock was ahead."""
    later = (datetime.fromisoformat(each) + timedelta(seconds=1) for each in earlier)
    return max([datetime.now(UTC), *later]).isoformat(timespec="seconds")


def one_line(what: str, text: str) -> str:
    text = " ".join(text.split())
    if not (0 < len(text) <= MAX_TEXT and text.isprintable()):
        raise InputError(f"Give the {what}, in {MAX_TEXT} printable characters at most.")
    return text


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _sealed(lines: bytes) -> bytes:
    """A JSON object's lines, closed by a last key that holds their digest."""
    return b'%s%s"%s"\n}\n' % (lines, _DIGEST_KEY, sha256(lines).encode())


def _is_intact(document: bytes) -> bool:
    """Whatever line ends a transfer has given it."""
    document = document.replace(b"\r\n", b"\n")
    return document == _sealed(document.rpartition(_DIGEST_KEY)[0])
