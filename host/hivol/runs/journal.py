"""The board's journals and documents, which are lines of checksummed JSON."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from hivol.errors import HivolError
from hivol.files import Json
from hivol_shared import records


@dataclass
class Journal:
    entries: list[Json] = field(default_factory=list)
    lines: list[bytes] = field(default_factory=list)  # each entry as the board wrote it
    damaged: int = 0


def read_journal(contents: Iterable[bytes]) -> Journal:
    journal = Journal()
    for line in filter(None, b"\n".join(contents).split(b"\n")):
        entry = records.unpack_line(line)
        if entry is None:
            journal.damaged += 1
            continue
        if entry.get("format", 0) > records.FORMAT:
            raise HivolError("The board's data is in a newer format. Update hivol to read it.")
        journal.entries.append(entry)
        journal.lines.append(line + b"\n")
    return journal
