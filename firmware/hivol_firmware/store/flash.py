"""Whole-file operations. On littlefs each one happens entirely or not at all."""

import os

from micropython import const

from hivol_shared import records

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import BinaryIO

BLOCK_BYTES = 4096


def size(path: str) -> int:
    try:
        return os.stat(path)[6]
    except OSError:
        return 0


def read(path: str, offset: int = 0, count: int = -1) -> bytes:
    """A missing file reads as empty, as does one whose making a power cut interrupted."""
    if not size(path):
        return b""
    with open(path, "rb") as file:
        file.seek(offset)
        return file.read(count)


def write(path: str, content: bytes) -> None:
    with open(path, "wb") as file:
        file.write(content)


def append(path: str, content: bytes) -> None:
    with open(path, "ab") as file:
        file.write(content)


def open_to_overwrite(path: str) -> "BinaryIO":
    """For a file that is rewritten often. Finding it each time would cost more than the write."""
    return open(path, "r+b" if size(path) else "wb")


def remove(path: str) -> None:
    try:
        os.remove(path)
    except OSError:
        pass


def make_folder(path: str) -> None:
    try:
        os.stat(path)
    except OSError:
        os.mkdir(path)


def numbered_files(folder: str) -> "Iterator[tuple[int, int]]":
    """The number and size of each file, in no order. One at a time: there can be hundreds."""
    for entry in os.ilistdir(folder):
        if entry[0].isdigit():
            yield int(entry[0]), entry[3]  # type: ignore[misc]  # the stubs omit the size


def free_blocks() -> int:
    """This walks the whole file system, so ask rarely."""
    total, free = os.statvfs("/data")[2:4]
    return free if 0 <= free <= total else 0  # open files count twice, so a full one can wrap


def write_document(path: str, content: bytes) -> None:
    """Two copies, so that a damaged byte costs nothing."""
    line = records.pack_line(content)
    with open(path, "wb") as file:
        file.write(line)
        file.write(line)


def documents(path: str) -> "Iterator[dict | None]":
    """Each line's JSON object, or None where a line is damaged."""
    if size(path):
        with open(path, "rb") as file:
            for line in file:
                if line != b"\n":
                    yield records.unpack_line(line)
