"""Choosing runs from an archive, and counting them against the schedule."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time

from hivol.errors import InputError
from hivol.runs.archive import CALIBRATION_ID, RUN_ID, Archive
from hivol.runs.check_log import LoggedCheck
from hivol.runs.sites import Stay
from hivol.runs.summary import Entry, Summary
from hivol_shared import calendar

VERDICTS = ("valid", "invalid", "missed")


@dataclass(frozen=True)
class Selection:
    """Days are those of the runs' starts, in the board's standard time. Both ends count."""

    sampler: str | None = None  # a serial number or a name
    since: date | None = None
    until: date | None = None
    valid: bool | None = None

    def __post_init__(self) -> None:
        if self.since and self.until and self.since > self.until:
            raise InputError(f"{self.since} is after {self.until}. Swap --since and --until.")

    def of(self, entries: Sequence[Entry]) -> list[Entry]:
        if self == Selection():
            return list(entries)
        serials = serials_of(self.sampler, entries) if self.sampler else None
        return [
            entry
            for entry in entries
            if (serials is None or entry.pulled.sampler in serials)
            and self.admits(entry.pulled.sampler, entry.run.start)
            and self.valid in (None, entry.run.valid)
        ]

    def includes(self, iso_time: str) -> bool:
        return (self.since or date.min) <= _day(iso_time) <= (self.until or date.max)

    def admits(self, serial: str, iso_time: str) -> bool:
        """Whether what this board did at this time is within the period, and at the site."""
        return self.includes(iso_time)

    def meets(self, stay: Stay) -> bool:
        """Whether any of the stay is within the period, and at the site."""
        first = datetime.combine(self.since or date.min, time.min)
        return first < stay.stop and stay.start.date() <= (self.until or date.max)

    def within(self, stays: Iterable[Stay]) -> "Selection":
        """The same, but only during these stays, such as those of `Network.stays_at`."""
        return _WithinStays(self.sampler, self.since, self.until, self.valid, tuple(stays))


@dataclass(frozen=True)
class _WithinStays(Selection):
    stays: tuple[Stay, ...] = ()

    def admits(self, serial: str, iso_time: str) -> bool:
        its = (stay for stay in self.stays if stay.sampler == serial)
        return self.includes(iso_time) and any(stay.covers(iso_time) for stay in its)

    def meets(self, stay: Stay) -> bool:
        return stay in self.stays and super().meets(stay)


@dataclass(frozen=True)
class Completeness:
    sampler: str
    sampler_name: str
    scheduled: int
    valid: int
    invalid: int
    missed: int
    percent: float  # valid, of scheduled


def serials_of(sampler: str, entries: Iterable[Entry]) -> set[str]:
    """The boards that have this serial number, or have had this name."""
    known = {(entry.pulled.sampler, entry.pulled.sampler_name) for entry in entries}
    wanted = sampler.casefold()
    if found := {serial for serial, name in known if wanted in (serial, name.casefold())}:
        return found
    names = ", ".join(
        f"{serial} {name}".strip() for serial, name in list(dict(sorted(known)).items())[:20]
    )
    raise InputError(f"No run is from a sampler {sampler!r}. The archive has: {names or 'none'}.")


def find_check(archive: Archive, name: str) -> LoggedCheck | None:
    return archive.find_check(name) if names_calibration(archive, name) else None


def shared_names(entries: Iterable[Entry], among: Iterable[str | None] | None = None) -> list[str]:
    """A warning for each name that two samplers had in their last runs."""
    wanted = None if among is None else {name.casefold() for name in among if name}
    last, serials = last_names(entries), defaultdict(list)
    for serial, name in sorted(last.items()):
        if name and (wanted is None or name.casefold() in wanted):
            serials[name.casefold()].append(serial)
    return [
        f"Samplers {' and '.join(each)} have the same name, {last[each[0]]!r}, which chooses the "
        "runs of both. Use a serial number, and rename one with `hivol config set name=NAME`."
        for each in serials.values()
        if len(each) > 1
    ]


def last_names(entries: Iterable[Entry]) -> dict[str, str]:
    """By serial number."""
    return {entry.pulled.sampler: entry.pulled.sampler_name for entry in entries}


def find_run(archive: Archive, name: str) -> Entry:
    """By its own id or its sample's, if all its files are as they were written."""
    if RUN_ID.fullmatch(name) and archive.run_folder(name).is_dir():
        return archive.entry(name)
    listing = archive.runs()
    found = [entry.run.run_id for entry in listing.entries if entry.run.sample_id == name]
    if len(found) > 1:
        raise InputError(f"Sample {name!r} is in runs {', '.join(found[:10])}. Give one of those.")
    if not found:
        renamed = [
            f"Run {entry.run.run_id} had that id, and was amended to {entry.run.sample_id!r}."
            for entry in listing.entries
            if entry.pulled.sample_id == name
        ]
        unread = "".join(f" {each}" for each in (renamed + listing.problems)[:1])
        raise InputError(
            f"{archive.folder} has no run or sample {name!r}. `hivol runs` lists them.{unread}"
        )
    return archive.entry(found[0])


def names_calibration(archive: Archive, name: str) -> bool:
    """Or a check. A sample's id can have the same form, such as 20260102-000142."""
    if not CALIBRATION_ID.fullmatch(name):
        return False
    return all(entry.run.sample_id != name for entry in archive.runs().entries)


def completeness(
    entries: Sequence[Entry], selection: Selection, every_days: int | None = None
) -> list[Completeness]:
    """For each sampler: against its own schedules, or else the EPA's 1-in-`every_days` calendar."""
    by_sampler = defaultdict(list)
    for entry in Selection(selection.sampler).of(entries):
        by_sampler[entry.pulled.sampler].append(entry.run)
    found = []
    for serial, runs in sorted(by_sampler.items()):
        chosen = [run for run in runs if selection.admits(serial, run.start)]
        verdicts = [run.verdict for run in chosen if run.schedule]
        if every_days:
            verdicts = _by_calendar(serial, chosen, selection, every_days)
        if verdicts:
            valid, invalid, missed = map(verdicts.count, VERDICTS)
            name, percent = runs[-1].sampler_name, round(100 * valid / len(verdicts), 1)
            found.append(Completeness(serial, name, len(verdicts), valid, invalid, missed, percent))
    return found


def _by_calendar(
    serial: str, runs: Sequence[Summary], selection: Selection, every_days: int
) -> list[str]:
    """The best verdict of each sampling day. A day without a run is a missed one."""
    worst_first = sorted(runs, key=lambda run: -VERDICTS.index(run.verdict))
    best = {_day(run.start): run.verdict for run in worst_first}
    first = selection.since or min(best, default=date.max)
    last = selection.until or max(best, default=date.min)
    epoch = date(1970, 1, 1).toordinal()
    start = epoch + calendar.next_sample_day(first.toordinal() - epoch, every_days)
    days = map(date.fromordinal, range(start, last.toordinal() + 1, every_days))
    due = (day for day in days if day in best or selection.admits(serial, day.isoformat()))
    return [best.get(day, "missed") for day in due]


def _day(iso_time: str) -> date:
    return date.fromisoformat(iso_time[:10])
