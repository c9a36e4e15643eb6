"""An archive's runs and flow checks, sorted into the stays that they belong to."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from hivol.files import Json
from hivol.runs.archive import Archive
from hivol.runs.selection import Selection, serials_of
from hivol.runs.sites import FILE_NAME, Network, Stay
from hivol.runs.summary import Entry, Summary
from hivol.tables.grid import listed

_MOST_NAMED = 20


@dataclass(frozen=True, kw_only=True)
class Work:
    """Some of one sampler's runs and flow checks, oldest first."""

    runs: list[Summary] = field(default_factory=list)
    checks: list[Json] = field(default_factory=list)

    @property
    def is_empty(self) -> bool:
        return not (self.runs or self.checks)

    @property
    def contents(self) -> str:
        """In words, each with its day."""
        runs = [f"{run.run_id} ({run.start[:10]})" for run in self.runs]
        checks = [f"{check.get('id')} ({check['time'][:10]})" for check in self.checks]
        lists = {"run(s)": runs, "flow check(s)": checks}
        return ", and ".join(f"{noun} {some(names)}" for noun, names in lists.items() if names)

    def only(self, runs: bool, checks: bool) -> Self:
        return replace(self, runs=self.runs * runs, checks=self.checks * checks)


@dataclass(frozen=True)
class Visit(Work):
    stay: Stay


@dataclass(frozen=True)
class Visits:
    placed: list[Visit]  # one for each stay, by site and then by time
    strays: dict[str, Work]  # what no stay covers, by serial number

    def only(self, runs: bool, checks: bool) -> "Visits":
        strays = {serial: work.only(runs, checks) for serial, work in self.strays.items()}
        return Visits([visit.only(runs, checks) for visit in self.placed], strays)

    def warnings(self) -> Iterator[str]:
        for serial, work in self.strays.items():
            if not work.is_empty:
                yield (
                    f"No stay in {FILE_NAME} covers {work.contents}, so they have no site and "
                    f"do not go to AQS. Add a [[stay]] for sampler {serial}, or lengthen one."
                )


def visits(
    archive: Archive, network: Network, entries: Sequence[Entry], selection: Selection
) -> Visits:
    """Of what the selection chooses, from all the archive's entries."""
    in_order = sorted(network.stays, key=lambda stay: (stay.site.name.casefold(), stay.start))
    placed = {id(stay): Visit(stay) for stay in in_order}
    strays: dict[str, Work] = {}

    def work_at(serial: str, iso_time: str) -> Work:
        stay = network.stay_of(serial, iso_time)
        return placed[id(stay)] if stay else strays.setdefault(serial, Work())

    for entry in selection.of(entries):
        work_at(entry.pulled.sampler, entry.run.start).runs.append(entry.run)
    named = selection.sampler
    for serial in sorted(serials_of(named, entries)) if named else archive.samplers():
        for check in archive.flow_checks(serial):
            if selection.admits(serial, check["time"]):
                work_at(serial, check["time"]).checks.append(check)
    return Visits(list(placed.values()), strays)


def some(names: Iterable[str]) -> str:
    """A list for a message, which is cut short if it is long."""
    return listed(names, _MOST_NAMED)
