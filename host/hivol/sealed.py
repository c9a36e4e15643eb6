"""Stored calibrations whose id is a digest of their content, so that a later edit is noticed."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from hivol import files, ids
from hivol.errors import InputError
from hivol.files import Json

MAX_FILE_BYTES = 1_000_000

T = TypeVar("T")


def seal(instrument: str, version: int, content: Json) -> Json:
    """The stored form of an instrument's calibration. `content` has a `date`."""
    heading = {"kind": f"{instrument}_calibration", "format": version, "id": _id(content)}
    return heading | content


def load(path: Path, instrument: str, version: int, build: Callable[[Json], T]) -> T:
    """What `build` makes of a file's content, if it is of this kind and has not been changed."""
    try:
        content = files.parse_json(files.read_bytes(path, MAX_FILE_BYTES))
        if content.pop("kind") != f"{instrument}_calibration":
            raise KeyError("kind")
        if content.pop("format") > version:
            raise InputError(f"{path} comes from a newer hivol. Update hivol to read it.")
        for advice in ("warnings", "causes"):  # which --json prints beside the stored form
            content.pop(advice, None)
        if content.pop("id") != _id(content):
            raise InputError(
                f"{path} was changed after it was fitted: its id no longer matches its content. "
                "Correct the worksheet and fit it again."
            )
        return build(content)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path} is damaged, or not a saved {instrument} calibration. "
            f"Make one with `hivol {instrument} fit WORKSHEET -o FILE`."
        ) from error


def _id(content: Json) -> str:
    return ids.make_id(content["date"], content)
