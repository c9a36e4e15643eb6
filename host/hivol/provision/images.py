"""MicroPython images: fetched once, and checked before anything is written to a board."""

import hashlib
import http.client
import os
import struct
import urllib.request
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from hivol import files
from hivol.errors import HivolError, InputError
from hivol.provision.chips import CHIPS, Chip

FILE_SYSTEM_AT = 0x200000
MAX_BYTES = 16_000_000
_PARTITIONS_AT, _PROGRAM_AT = 0x8000, 0x10000
_IMAGE_MARK, _PARTITION_MARK = b"\xe9", b"\xaa\x50"
_HEADER_BYTES, _PARTITION_BYTES = 24, 32
_TIMEOUT_S = 30


@dataclass(frozen=True)
class Image:
    source: str
    content: bytes
    keeps_data: bool  # whether it leaves the file system where hivol's usual images have it


def cache_folder() -> Path:
    return Path(os.environ.get("HIVOL_CACHE") or platformdirs.user_cache_dir("hivol"))


def load_image(source: str, chip: Chip, sha256: str | None = None) -> Image:
    """`source` is a file or a URL. Only a download that passes every check is cached."""
    if "://" not in source:
        return _checked(source, files.read_bytes(Path(source), MAX_BYTES), chip, sha256)
    cached = cache_folder() / f"{hashlib.sha256(source.encode()).hexdigest()[:16]}.bin"
    try:
        return _checked(source, files.read_bytes(cached, MAX_BYTES), chip, sha256)
    except InputError:
        image = _checked(source, _download(source), chip, sha256)
    files.write_bytes(cached, image.content)
    return image


def _download(url: str) -> bytes:
    if not url.lower().startswith(("https://", "http://")):
        raise InputError(f"{url} is not a web address. Give --image a file or an https:// URL.")
    try:
        with urllib.request.urlopen(url, timeout=_TIMEOUT_S) as response:
            content: bytes = response.read(MAX_BYTES + 1)
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise HivolError(
            f"Cannot download {url} ({error}). Check the address and the network, or fetch the "
            "file elsewhere and give it to --image."
        ) from error
    if len(content) > MAX_BYTES:
        raise InputError(f"{url} is over the limit of {MAX_BYTES / 1e6:g} MB. Check the address.")
    return content


def _checked(source: str, content: bytes, chip: Chip, sha256: str | None) -> Image:
    wanted = f"Use MicroPython's .bin file for the {chip.title}, not its .app-bin or .uf2."
    if sha256 and hashlib.sha256(content).hexdigest() != sha256:
        raise InputError(
            f"{source} does not have the profile's SHA-256, so nothing was written. If you changed "
            "the profile's image, change its sha256 too. Otherwise try again, or give --image a "
            "copy of MicroPython that you trust."
        )
    if not content.startswith(_IMAGE_MARK) or len(content) < _HEADER_BYTES:
        raise InputError(f"{source} is not a firmware image. {wanted}")
    if (image_id := struct.unpack_from("<H", content, 12)[0]) != chip.image_id:
        other = next((c.title for c in CHIPS.values() if c.image_id == image_id), "another chip")
        raise InputError(f"{source} is built for {other}, not {chip.title}. {wanted}")
    flash = bytes(chip.flash_offset) + content
    if not flash.startswith(_PARTITION_MARK, _PARTITIONS_AT):
        raise InputError(f"{source} is only a part of a firmware image. {wanted}")
    if not (_is_whole(content) and _is_whole(flash[_PROGRAM_AT:])):
        raise InputError(f"{source} is cut short or damaged. Fetch it again.")
    return Image(source, content, len(flash) <= FILE_SYSTEM_AT == _file_system_at(flash))


def _is_whole(program: bytes) -> bool:
    """A header, segments, padding that ends in a checksum, and usually a SHA-256 of all that."""
    try:
        end = _HEADER_BYTES
        for _ in range(program[1]):
            end += 8 + struct.unpack_from("<I", program, end + 4)[0]
        end += 16 - end % 16
        has_digest = program[23] == 1
    except (IndexError, struct.error):
        return False
    if has_digest:
        return hashlib.sha256(program[:end]).digest() == program[end : end + 32]
    return program.startswith(_IMAGE_MARK) and len(program) >= end


def _file_system_at(flash: bytes) -> int:
    """In the partition named vfs, or else after the last one."""
    at, end = _PARTITIONS_AT, 0
    while flash.startswith(_PARTITION_MARK, at) and at < _PARTITIONS_AT + 0xC00:
        offset, size, label = struct.unpack_from("<II16s", flash, at + 4)
        if label.rstrip(b"\0") == b"vfs":
            return int(offset)
        at, end = at + _PARTITION_BYTES, max(end, offset + size)
    return end
