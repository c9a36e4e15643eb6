"""Brings what is new on a board into the archive. It can be interrupted, and run again."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Protocol

from hivol.board import closing
from hivol.board.link import Info, Link
from hivol.calibration import Calibration
from hivol.errors import InputError
from hivol.files import Json
from hivol.runs.archive import Archive
from hivol.runs.journal import Journal, read_journal
from hivol.runs.minutes import Minutes
from hivol.runs.mirror import Mirror
from hivol.runs.summary import Summary
from hivol_shared.records import MINUTE_BYTES

Progress = Callable[[int, int], None]  # the bytes fetched, and the bytes known to be new
_JOURNALS = ("calibrations", "runs", "events", "checks")


class Source(Protocol):
    """The part of a `Sampler` that a pull uses."""

    info: Info
    link: Link

    def list_files(self, folder: str) -> dict[int, int]: ...


@dataclass
class Pulled:
    runs: list[Summary] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    bytes_fetched: int = 0
    changed: list[Summary] = field(default_factory=list)  # earlier runs, whose flags are new


@dataclass
class _File:
    """One of the board's, and as much of it as we have."""

    folder: str
    number: int
    size: int
    content: bytearray

    @property
    def missing(self) -> int:
        return max(0, self.size - len(self.content))


class Pull:
    def __init__(self, sampler: Source, archive: Archive, progress: Progress | None) -> None:
        self._sampler = sampler
        self._archive = archive
        self._progress = progress or (lambda fetched, expected: None)
        self._expected = 0
        self._result = Pulled()

    def run(self) -> Pulled:
        """The board is told what it may delete only once all of that is safely on disk."""
        info = self._sampler.info
        counts = closing.counts_once_closed(self._sampler.link, info)
        active = counts["active"]
        mirrors = {
            name: Mirror(self._archive.folder / info.serial, info.store, name) for name in _JOURNALS
        }
        grown = [file for name in _JOURNALS for file in self._grown(name, mirrors[name], counts)]
        minutes = self._new_minutes(counts["runs"])
        self._expected = sum(file.missing for file in (*grown, *minutes.values()))
        before = self._flags() if self._may_change_runs(grown, mirrors["runs"]) else {}
        for file in grown:
            self._pull_journal(file, mirrors[file.folder])
        for record in mirrors["calibrations"].read().entries:
            self._archive.add_calibration(info.serial, Calibration.from_json(record))
        self._pull_runs(mirrors["runs"].read(), minutes, counts["runs"], active)
        self._sampler.link.request("pulled", number=active - 1 if active else counts["runs"])
        if before:
            now = (entry.run for entry in self._archive.runs().entries)
            self._result.changed = [r for r in now if before.get(r.run_id, r.flags) != r.flags]
        return self._result

    def _may_change_runs(self, grown: list[_File], runs: Mirror) -> bool:
        """A new check can, and so can a second summary of the last run that we have."""
        folders = {file.folder for file in grown}
        last = runs.read().entries[-1:] if "runs" in folders else []
        is_open = any("closing" not in each and each["totals"]["records"] for each in last)
        return self._archive.folder.is_dir() and ("checks" in folders or is_open)

    def _flags(self) -> dict[str, list[str]]:
        return {entry.run.run_id: entry.run.flags for entry in self._archive.runs().entries}

    def _grown(self, name: str, mirror: Mirror, counts: Json) -> Iterator[_File]:
        for number, size in self._sampler.list_files(name).items():
            had = mirror.content(number)
            interrupted_upload = name == "calibrations" and number > counts["calibrations"]
            is_sound = not read_journal([had]).damaged
            if (len(had) < size or not is_sound) and not interrupted_upload:
                yield _File(name, number, size, bytearray(had if is_sound else b""))

    def _new_minutes(self, last_number: int) -> dict[int, _File]:
        files = {}
        for number, size in self._sampler.list_files("minutes").items():
            run_id = self._sampler.info.run_id(number)
            if number <= last_number and not self._archive.has_run(run_id):
                had = self._archive.minutes_so_far(run_id)
                had = had[: len(had) - len(had) % MINUTE_BYTES]
                content = bytearray(b"" if Minutes.decode(had).damaged else had)
                files[number] = _File("minutes", number, size, content)
        return files

    def _pull_journal(self, file: _File, mirror: Mirror) -> None:
        content = self._fetch(file)
        mirror.keep(file.number, content)
        if damaged := read_journal([content]).damaged:
            self._result.problems.append(
                f"{damaged} line(s) of the board's {file.folder} file {file.number} are damaged, "
                "and are left out. If more follow, replace the board."
            )

    def _pull_runs(
        self, journal: Journal, minutes: dict[int, _File], last_number: int, active: int | None
    ) -> None:
        versions: dict[int, dict[bytes, Json]] = {}
        for entry, line in zip(journal.entries, journal.lines, strict=True):
            own = versions.setdefault(entry["number"], {})
            if entry not in own.values():
                own[line] = entry
        for number in sorted({*versions, *minutes}):
            run_id, stored = self._sampler.info.run_id(number), versions.get(number, {})
            if number > last_number:
                continue
            if self._archive.has_run(run_id):
                self._revise(list(stored.values()))
                continue
            content = self._fetch_minutes(minutes.get(number), run_id)
            if number == active:  # even if it has ended meanwhile: we lack its last minutes
                self._archive.keep_minutes_so_far(run_id, content)
            elif stored:
                line, entry = list(stored.items())[-1]
                run = self._archive.add_run(entry, line, content)
                self._revise(list(stored.values()))
                self._result.runs.append(self._as_it_stands(run))
            else:
                self._result.problems.append(self._archive.add_orphan(run_id, content))

    def _revise(self, versions: list[Json]) -> None:
        """Also a run that is new here, since a merge can bring in an earlier summary of it."""
        if len(versions) > 1:
            try:
                self._archive.add_revision(versions[-1], len(versions))
            except InputError as error:
                self._result.problems.append(str(error))

    def _as_it_stands(self, run: Summary) -> Summary:
        try:
            return self._archive.entry(run.run_id).run
        except InputError as error:
            self._result.problems.append(str(error))
            return replace(run, valid=False, invalid_reasons=[str(error)])

    def _fetch_minutes(self, file: _File | None, run_id: str) -> bytes:
        if file is None:  # the board made room, or the run never sampled
            return self._archive.minutes_so_far(run_id)
        try:
            return self._fetch(file)
        except BaseException:
            self._archive.keep_minutes_so_far(run_id, bytes(file.content))
            raise

    def _fetch(self, file: _File) -> bytes:
        while file.missing:
            piece = self._sampler.link.read(file.folder, file.number, len(file.content))
            piece = piece[: file.missing]
            if not piece:
                break  # deleted meanwhile, to make room
            file.content += piece
            self._result.bytes_fetched += len(piece)
            self._progress(self._result.bytes_fetched, self._expected)
        return bytes(file.content)
