"""One sampler's runs and flow checks, chosen from an archive, as a file for the EPA's AQS."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from hivol import files
from hivol.errors import InputError
from hivol.export import aqs
from hivol.export.tables import chosen_results
from hivol.results import Result
from hivol.runs.archive import Archive
from hivol.runs.selection import Selection, serials_of
from hivol.runs.summary import Entry

_EVERYTHING = Selection()


@dataclass(frozen=True)
class AqsFile:
    lines: list[str]
    warnings: list[str]  # of each run that is left out, and why

    def save(self, path: Path | str) -> None:
        if not self.lines:
            raise InputError(
                "There is nothing for AQS. Give the laboratory's sheet with --results."
            )
        files.write_bytes(Path(path), "".join(f"{line}\n" for line in self.lines).encode("ascii"))


def aqs_file(
    archive: Archive,
    monitor: aqs.Monitor,
    results: Iterable[Result] = (),
    selection: Selection = _EVERYTHING,
    *,
    only: Literal["rd", "qa"] | None = None,
    non_detects: aqs.NonDetects = "half",
) -> AqsFile:
    """The raw data (RD) of the runs and then the flow checks (QA), or `only` one of the two."""
    if only not in ("rd", "qa", None):
        raise InputError(f"AQS has no transactions {only!r}. Ask for 'rd' or 'qa'.")
    listing = archive.runs()
    entries = selection.of(listing.entries)
    serial = _only_sampler(archive, selection, listing.entries, entries)
    lines, warnings = [], listing.problems
    if only != "qa":
        chosen = chosen_results(results, entries, selection)
        raw = aqs.raw_data(monitor, [entry.run for entry in entries], chosen, non_detects)
        lines, warnings = raw.lines, warnings + raw.warnings
    if only != "rd":
        within = (each for each in archive.flow_checks(serial) if selection.includes(each["time"]))
        lines += aqs.flow_verifications(monitor, within)
    return AqsFile(lines, warnings)


def _only_sampler(
    archive: Archive, selection: Selection, everything: list[Entry], chosen: list[Entry]
) -> str:
    """A period may have flow checks and no runs."""
    serials = {entry.pulled.sampler for entry in chosen}
    if not serials:
        named = selection.sampler
        serials = serials_of(named, everything) if named else set(archive.samplers())
    if len(serials) != 1:
        raise InputError(
            f"AQS takes one sampler at a time, and these runs are from {len(serials)}. "
            "Give --sampler with its serial number, which starts each of its runs' ids."
        )
    return serials.pop()
