"""Joins a laboratory's measurements to the archive's runs. Nothing in the sheet is dropped."""

import dataclasses
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from hivol.errors import InputError
from hivol.files import Json
from hivol.results import masses
from hivol.results.combining import blank_for, grouped, mean_blanks, with_totals
from hivol.results.masses import Mass
from hivol.results.result import FORMAT, Result
from hivol.results.sheet import Measurement, Sheet
from hivol.runs.archive import Archive
from hivol.runs.summary import Entry
from hivol.uncertainty import DEFAULTS, Assumptions, Budget

_BLANK = re.compile(r"blank|(?<![a-z])(?:fb|blk)(?![a-z])", re.IGNORECASE)
_NOT_OF_THE_FIELD = re.compile(r"lab|method|trip|solvent|reagent|instrument", re.IGNORECASE)
_NEAR_BLANK = 5


@dataclass(frozen=True)
class Results:
    results: list[Result]
    unmatched: list[str]  # sample ids that no run has
    duplicates: list[str]  # that several runs have, or that the sheet repeats
    runs_without_results: list[str]  # that sampled within the sheet's period
    warnings: list[str]

    def to_json(self) -> Json:
        heading = {"kind": "results", "format": FORMAT}
        return heading | vars(self) | {"results": [result.to_json() for result in self.results]}


def join(
    sheet: Sheet,
    archive: Archive,
    assumptions: Assumptions = DEFAULTS,
    *,
    blanks: Collection[str] = (),
    subtract_blanks: bool = False,
) -> Results:
    """`blanks` are the ids of field blanks that the sheet does not mark as such."""
    joiner = _Joiner(archive, assumptions, {_key(name) for name in blanks})
    return joiner.join(sheet, subtract_blanks)


class _Joiner:
    def __init__(self, archive: Archive, assumptions: Assumptions, blanks: set[str]) -> None:
        listing = archive.runs()
        self._archive, self._assumptions, self._named_blanks = archive, assumptions, blanks
        self._entries, self._warnings = listing.entries, listing.problems
        self._runs = grouped(self._entries, lambda entry: _key(entry.run.sample_id))
        self._runs |= {entry.pulled.run_id: [entry] for entry in self._entries}
        self._budgets: dict[str, Budget | None] = {}

    def join(self, sheet: Sheet, subtract: bool) -> Results:
        if unknown := self._named_blanks - {_key(each.sample_id) for each in sheet.measurements}:
            raise InputError(f"The sheet has no sample {min(unknown)!r}. Check the blank's id.")
        rows = list(with_totals(sheet.measurements, self._identity))
        blanks = mean_blanks(each for each, _ in rows if self._is_field_blank(each))
        if subtract and not blanks:
            self._warnings.append("No field blank has a detected mass, so none was subtracted.")
        samples = grouped(sheet.measurements, lambda each: (self._identity(each), each.analyte))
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
        return Results(
            results,
            unmatched,
            _ids_flagged(results, "duplicate", "several_runs"),
            self._left_over(results),
            sheet.warnings + self._warnings + self._near_misses(unmatched),
        )

    def _matches(self, sample_id: str) -> list[Entry]:
        """A spreadsheet keeps the apostrophe with which a CSV file disarms `=1+1`."""
        key = _key(sample_id)
        return self._runs.get(key) or self._runs.get(re.sub(r"^'(?=[-=+@])", "", key), [])

    def _identity(self, each: Measurement) -> str:
        """One sample may stand in a sheet under its own id and under its run's."""
        found = [] if self._is_blank(each) else self._matches(each.sample_id)
        return found[0].pulled.run_id if len(found) == 1 else f"{each.sample_id}\n{each.kind}"

    def _is_blank(self, each: Measurement) -> bool:
        by_name = _BLANK.search(each.sample_id) and not self._matches(each.sample_id)
        return bool(
            _key(each.sample_id) in self._named_blanks or _BLANK.search(each.kind) or by_name
        )

    def _is_field_blank(self, each: Measurement) -> bool:
        other = _NOT_OF_THE_FIELD.search(each.kind if _BLANK.search(each.kind) else each.sample_id)
        return _key(each.sample_id) in self._named_blanks or (self._is_blank(each) and not other)

    def _result(
        self, each: Measurement, flags: list[str], blank: Mass | None, subtract: bool
    ) -> Result:
        mass, found = each.mass, self._matches(each.sample_id)
        result = Result(
            *(each.sample_id, each.analyte, each.fraction, each.row or None),
            *(mass.value, mass.non_detect, mass.limit, mass.code),
            flags=flags + (["not_measured"] if masses.is_unmeasured(mass) else []),
        )
        if self._is_blank(each):
            return _flagged(result, "blank")
        if len(found) != 1:
            return _flagged(result, "several_runs" if found else "unmatched")
        volume = self._budget(found[0])
        result = _of_run(result, found[0], volume)
        if blank and mass.value is not None and mass.value < _NEAR_BLANK * (blank.value or 0):
            result = _flagged(result, "near_blank")
        if volume and volume.value:
            return _divided(result, mass, blank if subtract else None, volume)
        return result

    def _budget(self, entry: Entry) -> Budget | None:
        run_id = entry.pulled.run_id
        if run_id not in self._budgets:
            try:
                run = self._archive.entry(run_id).run
                self._budgets[run_id] = self._archive.budget(run, self._assumptions)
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

    def _near_misses(self, unmatched: Iterable[str]) -> list[str]:
        alike = {
            _loose(run.sample_id): entry.run.sample_id
            for entry in self._entries
            for run in (entry.pulled, entry.run)
        }
        return [
            f"No run has sample {name!r}, but one has {alike[_loose(name)]!r}. "
            "If they are the same, correct the sheet."
            for name in unmatched
            if _loose(name) and _loose(name) in alike
        ]


def _of_run(result: Result, entry: Entry, volume: Budget | None) -> Result:
    run = entry.run
    marks = {"invalid_run": not run.valid, "recomputed": entry.recomputations}
    marks |= {"run_changed": volume is None, "check_qualified": "check_qualified" in run.flags}
    return dataclasses.replace(
        _flagged(result, *(flag for flag, applies in marks.items() if applies)),
        **{name: getattr(run, name) for name in ("run_id", "sampler", "start", "end")},
        sample_id=run.sample_id or result.sample_id,
        volume_std_m3=volume.value if volume else None,
        volume_uncertainty_m3=round(volume.expanded, 6) if volume else None,
        reference_c=run.reference_c,
        valid=run.valid and volume is not None and "duplicate" not in result.flags,
        run_flags=run.flags,
    )


def _divided(result: Result, mass: Mass, blank: Mass | None, volume: Budget) -> Result:
    """C = (m − b) / V."""
    result = dataclasses.replace(result, limit_ug_m3=mass.limit and mass.limit / volume.value)
    if mass.value is None:
        return result
    subtracted = blank.value if blank else None
    value = (mass.value - (subtracted or 0)) / volume.value
    parts = {name: abs(value) * part / volume.value for name, part in volume.components.items()}
    parts["mass"] = mass.standard_uncertainty / volume.value
    if blank:
        parts["blank"] = blank.standard_uncertainty / volume.value
        result = _flagged(result, "blank_subtracted")
    budget = Budget(value, parts)
    return dataclasses.replace(
        _flagged(result, "negative") if value < 0 else result,
        blank_ug=subtracted,
        concentration_ug_m3=value,
        uncertainty_ug_m3=budget.expanded,
        budget=budget.rows(),
    )


def _flagged(result: Result, *flags: str) -> Result:
    return dataclasses.replace(result, flags=[*result.flags, *flags])


def _ids_flagged(results: Iterable[Result], *flags: str) -> list[str]:
    return list(dict.fromkeys(each.sample_id for each in results if set(flags) & set(each.flags)))


def _key(sample_id: str) -> str:
    return " ".join(unicodedata.normalize("NFC", sample_id).split())


def _loose(sample_id: str) -> str:
    """Without what typists and spreadsheets change: case, punctuation and leading zeros."""
    return "".join(word.lstrip("0") for word in re.findall(r"\d+|[^\W\d_]+", sample_id.casefold()))
