"""Reads a TOML file however an editor saved it."""

import tomllib
from pathlib import Path

from hivol import files
from hivol.errors import InputError
from hivol.files import Json
from hivol.tables import encodings

MAX_BYTES = 100_000


def read_toml(path: Path) -> Json:
    text, doubts = encodings.decode(files.read_bytes(path, MAX_BYTES), str(path))
    try:
        document = tomllib.loads("\n".join(text.splitlines()))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}. Correct that line.") from error
    if doubts and not repr(document).isascii():
        raise InputError(f"{path} has letters in an unknown encoding. Save it as UTF-8.")
    return document
