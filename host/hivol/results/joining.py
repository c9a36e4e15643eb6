"""Joins a laboratory's measurements to the archive's runs. Nothing in the sheet is dropped."""

import functools
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from hivol.basis import Basis
from hivol.errors import InputError
from hivol.files import Json
from hivol.results import believable, masses, mixing, near_misses
from hivol.results.bases import Bases, Choice, name_of, no_volume
from hivol.results.blank_names import is_of_the_field, says_blank
from hivol.results.combining import (
    blank_for,
    grouped,
    mean_blanks,
    unsummed,
    with_means,
    with_totals,
)
from hivol.results.masses import Mass, Measurement
from hivol.results.reading.account import Account
from hivol.results.result import FORMAT, Result
from hivol.results.sheet import Sheet
from hivol.results.volumes import Volumes, divided, fields_of, volumes_of
from hivol.runs.archive import Archive
from hivol.runs.sites import NO_SITES, Network
from hivol.runs.summary import Entry, Summary
from hivol.uncertainty import DEFAULTS, Assumptions

_NEAR_BLANK = 5
_MOST_REMARKS = 20  # among the warnings. Each result keeps its own.


@dataclass(frozen=True)
class Results:
    results: list[Result]
    unmatched: list[str]  # sample ids that no run has
    duplicates: list[str]  # that several runs have, or that the sheet repeats
    runs_without_results: list[str]  # that sampled within the sheet's period
    warnings: list[str]
    account: Account = field(default_factory=Account)  # of how the sheet was read

    def to_json(self) -> Json:
        heading = {"kind": "results", "format": FORMAT, "account": self.account.to_json()}
        results = [result.to_json() for result in self.results]
        lists = {name: value for name, value in vars(self).items() if name not in heading}
        return heading | lists | {"results": results}


def join(
    sheet: Sheet,
    archive: Archive,
    assumptions: Assumptions = DEFAULTS,
    *,
    blanks: Collection[str] = (),
    subtract_blanks: bool = False,
    ceiling_ug_m3: float | None = None,
    basis: Choice = None,
    network: Network = NO_SITES,
) -> Results:
    """`blanks` are the ids of field blanks that the sheet does not mark as such.

    `ceiling_ug_m3` replaces hivol's own idea of the most that the air can hold. `basis` is for
    all analytes, or a mapping by analyte. It goes before the `network`'s, and the runs' own.
    """
    if ceiling_ug_m3 is not None and not ceiling_ug_m3 > 0:
        raise InputError(f"{ceiling_ug_m3:g} cannot be a ceiling. Give a number above zero.")
    named, bases = {sample_key(name) for name in blanks}, Bases.of(basis, network)
    bases.check_names({each.analyte for each in sheet.measurements})
    return _Joiner(archive, assumptions, named, ceiling_ug_m3, bases).join(sheet, subtract_blanks)


def sample_finder(archive: Archive) -> Callable[[str], bool]:
    """Whether a run has that id, for `read_sheet`. The archive is read only if it is asked."""

    @functools.cache
    def ids() -> set[str]:
        runs = [entry.run for entry in archive.runs().entries]
        return {sample_key(name) for run in runs for name in (run.sample_id, run.run_id) if name}

    return lambda name: sample_key(name) in ids()


class _Sample(NamedTuple):
    identity: str  # one sample may stand in a sheet under its own id and under its run's
    is_blank: bool
    runs: list[Entry]


class _Joiner:
    def __init__(
        self,
        archive: Archive,
        assumptions: Assumptions,
        blanks: set[str],
        ceiling: float | None,
        bases: Bases,
    ) -> None:
        listing = archive.runs()
        self._ceiling, self._bases = ceiling, bases
        self._archive, self._assumptions, self._named_blanks = archive, assumptions, blanks
        self._entries, self._warnings = listing.entries, listing.problems
        self._runs = grouped(self._entries, lambda entry: sample_key(entry.run.sample_id))
        self._runs |= {entry.pulled.run_id: [entry] for entry in self._entries}
        self._budgets: dict[str, Volumes | None] = {}
        self._run_fields: dict[tuple[str, Basis], tuple[Json, list[str]]] = {}
        self._samples: dict[tuple[str, str], _Sample] = {}

    def join(self, sheet: Sheet, subtract: bool) -> Results:
        if unknown := self._named_blanks - {
            sample_key(each.sample_id) for each in sheet.measurements
        }:
            raise InputError(f"The sheet has no sample {min(unknown)!r}. Check the blank's id.")
        means = list(with_means(sheet.measurements, self._identity))
        measurements = self._with_judged_blanks(means)
        rows = list(with_totals(measurements, self._identity))
        blanks = mean_blanks(each for each, _ in rows if self._is_field_blank(each))
        if subtract and not blanks:
            self._warnings.append("No field blank has a detected mass, so none was subtracted.")
        account = self._with_blanks(sheet.account, rows) if subtract and blanks else sheet.account
        self._warnings += unsummed(measurements)
        samples = grouped(measurements, lambda each: (self._identity(each), each.analyte))
        results = [
            self._result(
                each,
                flags,
                blank_for(each, samples[self._identity(each), each.analyte], blanks),
                subtract,
            )
            for each, flags in rows
        ]
        unmatched = _ids_flagged(results, "unmatched")
        self._warnings += _remarks(results) + near_misses.hints(unmatched, self._entries)
        self._warnings += believable.too_little(results)
        self._warnings += mixing.warnings(results, self._entries)
        return Results(
            results,
            unmatched,
            _ids_flagged(results, "duplicate", "several_runs"),
            self._left_over(results),
            sheet.warnings + self._warnings,
            account,
        )

    def _with_judged_blanks(self, found: list[Measurement]) -> list[Measurement]:
        """A blank has no volume, so it is judged by that of the sheet's first run."""
        runs = (entry.run for each in found for entry in self._sample(each).runs)
        if not (run := next((run for run in runs if run.valid), None)):
            return found
        return [self._judged(each, run) if self._sample(each).is_blank else each for each in found]

    def _judged(self, blank: Measurement, run: Summary) -> Measurement:
        m3 = run.volume_m3(self._bases.basis(run, blank.analyte))
        m3 = m3 or run.volume_std_m3
        return replace(blank, mass=believable.judged(blank.mass, blank.analyte, m3, self._ceiling))

    def _with_blanks(self, account: Account, rows: Iterable[tuple[Measurement, object]]) -> Account:
        if account.says_blank_corrected:
            self._warnings.append(
                "The sheet says that it is corrected for blanks already. If those were field "
                "blanks, leave out --subtract-blanks."
            )
        used = (each for each, _ in rows if self._is_field_blank(each) and each.mass.is_sound)
        names = ", ".join(dict.fromkeys(repr(each.sample_id) for each in used))
        return replace(account, settings=[*account.settings, f"the field blanks are {names}"])

    def _matches(self, sample_id: str) -> list[Entry]:
        """A spreadsheet keeps the apostrophe with which a CSV file disarms `=1+1`."""
        key = sample_key(sample_id)
        return self._runs.get(key) or self._runs.get(re.sub(r"^'(?=[-=+@])", "", key), [])

    def _sample(self, each: Measurement) -> _Sample:
        if (key := (each.sample_id, each.kind)) not in self._samples:
            found = [] if (is_blank := self._is_blank(each)) else self._matches(each.sample_id)
            identity = found[0].pulled.run_id if len(found) == 1 else "\n".join(key)
            self._samples[key] = _Sample(identity, is_blank, found)
        return self._samples[key]

    def _identity(self, each: Measurement) -> str:
        return self._sample(each).identity

    def _is_blank(self, each: Measurement) -> bool:
        by_name = says_blank(each.sample_id) and not self._matches(each.sample_id)
        return sample_key(each.sample_id) in self._named_blanks or says_blank(each.kind) or by_name

    def _is_field_blank(self, each: Measurement) -> bool:
        if not self._sample(each).is_blank:
            return False
        is_named = sample_key(each.sample_id) in self._named_blanks
        return is_named or is_of_the_field(each.sample_id, each.kind)

    def _result(
        self, each: Measurement, flags: list[str], blank: Mass | None, subtract: bool
    ) -> Result:
        mass, (_, is_blank, found) = each.mass, self._sample(each)
        flags = flags + ["not_measured"] * masses.is_unmeasured(mass)
        more: Json = {"sample_id": each.sample_id, "basis": None}
        if len(found) != 1:
            flags.append("blank" if is_blank else "several_runs" if found else "unmatched")
        else:
            basis, volumes = self._basis(found[0].run, each.analyte), self._volumes(found[0])
            volume, (fields, run_flags) = volumes and volumes[basis], self._of_run(found[0], basis)
            more |= fields
            flags += run_flags
            if blank and mass.value is not None and mass.value < _NEAR_BLANK * (blank.value or 0):
                flags.append("near_blank")
            if volume and volume.value:
                mass = believable.judged(mass, each.analyte, volume.value, self._ceiling)
                if blank and subtract:
                    mass = believable.beside_blank(mass, blank, each.analyte, volume.value)
                more |= divided(mass, blank if subtract else None, volume, flags)
            more["valid"] = more["valid"] and mass.is_sound and "duplicate" not in flags
        return Result(
            analyte=each.analyte,
            fraction=each.fraction,
            row=each.row or None,
            mass_ug=mass.value,
            non_detect=mass.non_detect,
            limit_ug=mass.limit,
            lab_qualifier=mass.code,
            flags=[*flags, *mass.flags],
            remarks=list(mass.remarks),
            **more,
        )

    def _basis(self, run: Summary, analyte: str) -> Basis:
        basis = self._bases.basis(run, analyte)
        if not run.knows(basis) and self._bases.chosen(analyte):
            raise InputError(no_volume(name_of(run), basis))
        return basis

    def _of_run(self, entry: Entry, basis: Basis) -> tuple[Json, list[str]]:
        if (key := (entry.pulled.run_id, basis)) not in self._run_fields:
            self._run_fields[key] = fields_of(entry, self._volumes(entry), basis)
            if not entry.run.knows(basis):
                self._warnings.append(no_volume(name_of(entry.run), basis))
        return self._run_fields[key]

    def _volumes(self, entry: Entry) -> Volumes | None:
        run_id = entry.pulled.run_id
        if run_id not in self._budgets:
            try:
                run = self._archive.entry(run_id).run
                self._budgets[run_id] = volumes_of(self._archive, run, self._assumptions)
            except InputError as error:
                self._budgets[run_id] = None
                self._warnings.append(str(error))
        return self._budgets[run_id]

    def _left_over(self, results: Sequence[Result]) -> list[str]:
        starts = sorted(result.start for result in results if result.start)
        samplers = {result.sampler for result in results}
        return [
            run.run_id
            for run in (entry.run for entry in self._entries)
            if run.sampled_s and run.sampler in samplers and run.run_id not in self._budgets
            if starts[0] <= run.start <= starts[-1]
        ]


def _remarks(results: Iterable[Result]) -> list[str]:
    first: dict[str, str] = {}
    for each in results:
        for remark in each.remarks:
            first.setdefault(remark, f"{each.sample_id}, {each.analyte}: {remark}")
    said, more = list(first.values()), len(first) - _MOST_REMARKS
    return said[:_MOST_REMARKS] + [f"--json and -o list {more} more such cells."] * (more > 0)


def _ids_flagged(results: Iterable[Result], *flags: str) -> list[str]:
    return list(dict.fromkeys(each.sample_id for each in results if set(flags) & set(each.flags)))


@functools.lru_cache(maxsize=4096)
def sample_key(sample_id: str) -> str:
    return " ".join(unicodedata.normalize("NFC", sample_id).split())
