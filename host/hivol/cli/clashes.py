"""Warnings of ids and names that would later be mistaken for one another."""

from collections.abc import Iterable
from pathlib import Path

from hivol.board.status import Status
from hivol.board.trust import FRESH_FILTER
from hivol.runs.archive import Archive
from hivol.runs.selection import last_names
from hivol.runs.summary import Entry


def entries_if_any(archive: Path | None) -> list[Entry]:
    return Archive(archive).runs().entries if archive and archive.is_dir() else []


def sample_warnings(before: Status, sample_id: str | None, archive: Path | None) -> list[str]:
    """Of giving the board this sample. The board itself remembers the ids of its last runs."""
    if sample_id is None:
        return []
    warnings, loaded = [], before.loaded_sample
    if loaded and loaded != sample_id:
        warnings.append(
            f"Sample {loaded!r} was already loaded, and has not been sampled. "
            f"{repr(sample_id) if sample_id else 'One without an id'} replaces it."
        )
    runs = (entry.run for entry in (entries_if_any(archive) if sample_id else ()))
    if used := [run.run_id for run in runs if run.sample_id == sample_id]:
        warnings.append(
            f"The sample id {sample_id!r} was used before, by run {used[-1]} in {archive}. "
            f"A laboratory's result could not be matched to either. {FRESH_FILTER}"
        )
    return warnings


def beside(clashes: list[str], status: Status) -> list[str]:
    """With the board's own warnings. Where both know of a used id, the archive says more."""
    is_said = any(each.endswith(FRESH_FILTER) for each in clashes)
    return clashes + [w for w in status.warnings if not (is_said and w.endswith(FRESH_FILTER))]


def name_warnings(entries: Iterable[Entry], serial: str, name: str) -> list[str]:
    return [
        f"Sampler {other} has the same name, {name!r}, which then chooses the runs of both. "
        "Unless this board has taken its place, use `hivol config set name=NAME`."
        for other, its in last_names(entries).items()
        if name and other != serial and its.casefold() == name.casefold()
    ]
