"""Reads a TOML file however an editor saved it."""

import re
import tomllib
from pathlib import Path

from hivol import files
from hivol.errors import InputError
from hivol.files import Json
from hivol.tables import encodings

MAX_BYTES = 100_000

# The parser's time and memory grow with the square of the parts in a key.
_KEY_PART = r"""[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'"""
_DEEP_KEY = re.compile(rf"(?:\.[ \t]*+(?:{_KEY_PART})[ \t]*+){{{files.MAX_DEPTH}}}")
_LONG_NUMBER = re.compile(r"[\d_]{100}")


def read_toml(path: Path) -> Json:
    text, doubts = encodings.decode(files.read_bytes(path, MAX_BYTES), str(path))
    text = "\n".join(text.splitlines())
    if found := _DEEP_KEY.search(text):
        raise InputError(
            f"{_line(path, text, found)}: a key has over {files.MAX_DEPTH} parts between dots. "
            "Correct that line."
        )
    document = _parsed(path, text)
    if excess := files.excess_in(document):
        raise InputError(f"{path} has {excess}. Correct it.")
    if doubts and not repr(document).isascii():
        raise InputError(f"{path} has letters in an unknown encoding. Save it as UTF-8.")
    return document


def _parsed(path: Path, text: str) -> Json:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {_shortened(str(error))}. Correct that line."
        ) from error
    except RecursionError as error:
        raise InputError(
            f"{path} is not valid TOML: it is nested too deeply. Correct it."
        ) from error
    except ValueError as error:  # Python converts no integer of over 4300 digits
        where = _line(path, text, _LONG_NUMBER.search(text))
        raise InputError(f"{where}: a number has too many digits. Correct it.") from error


def _line(path: Path, text: str, found: re.Match[str] | None) -> str:
    return f"{path}, line {len(text[: found.end()].splitlines())}" if found else str(path)


def _shortened(message: str) -> str:
    """It may quote a key of any length, and it ends with the line's number."""
    return message if len(message) <= 200 else f"{message[:100]}...{message[-60:]}"
