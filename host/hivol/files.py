"""Reading and writing whole files, so that a failure is a clear error and never half a file."""

import dataclasses
import json
import os
import secrets
from pathlib import Path
from typing import Any

from hivol.errors import InputError

Json = dict[str, Any]


def fields_of(kind: type, document: Json) -> Json:
    """As much of a document as is fields of this dataclass."""
    names = (field.name for field in dataclasses.fields(kind))
    return {name: document[name] for name in names if name in document}


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    """The content of a file that may hold `limit_bytes` at most."""
    try:
        with path.open("rb") as file:
            content = file.read(limit_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the file's name and folder.") from error
    if len(content) > limit_bytes:
        raise InputError(
            f"{path} is over the limit of {limit_bytes / 1e6:g} MB. "
            "Check that it is the right file, or split it."
        )
    return content


def write_bytes(path: Path, content: bytes) -> None:
    """Replace a file in one step, making its folder if need be."""
    draft = path.parent / f".{secrets.token_hex(4)}.tmp"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. "
            "Choose another place, or close the program that has it open."
        ) from error


def write_json(path: Path, document: Json) -> None:
    text = json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False)
    write_bytes(path, f"{text}\n".encode())
