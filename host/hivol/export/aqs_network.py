"""The runs and flow checks of all sites as one file for AQS, under the codes of sites.toml."""

import difflib
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from hivol.errors import InputError
from hivol.export import aqs, aqs_codes
from hivol.export.aqs_file import AqsFile, check_only
from hivol.export.sites_file import read_sites, sites_path
from hivol.export.visits import Visit, Visits, some, visits
from hivol.results import Result
from hivol.runs.archive import Archive
from hivol.runs.selection import Selection
from hivol.runs.sites import FILE_NAME, Codes, Stay

_EVERYTHING = Selection()


def network_aqs_file(
    archive: Archive,
    results: Iterable[Result] = (),
    selection: Selection = _EVERYTHING,
    *,
    only: Literal["rd", "qa"] | None = None,
    non_detects: aqs.NonDetects = "half",
    update: bool = False,
) -> AqsFile:
    """Like `aqs_file`, for every stay in the archive's sites.toml.

    With results, only their analytes are sent, so that two laboratories' files share no line.
    """
    check_only(only)
    listing, sheet = archive.runs(), _Sheet.of(results)
    found = visits(archive, read_sites(archive), listing.entries, selection)
    found = found.only(runs=only != "qa", checks=only != "rd")
    sent = [visit for visit in found.placed if visit.stay.site.code and not visit.is_empty]
    out, checks, numbers = aqs.Transactions(), [], Counter[tuple[str, ...]]()
    for visit in sent:
        if monitor := _monitor(archive, visit.stay, sheet, "U" if update else "I"):
            out.add(aqs.raw_lines(monitor, visit.runs, sheet.at(visit), non_detects))
            checks += aqs.flow_verifications(monitor, visit.checks, numbers)
    warnings = [*listing.problems, *found.warnings(), *_not_in_aqs(found), *sheet.mismatches(sent)]
    if only != "qa":
        warnings += _idle(found, selection)
    return AqsFile(out.lines + checks, warnings + out.warnings + out.misfits())


@dataclass(frozen=True)
class _Sheet:
    """A laboratory's results. Analytes are matched whatever their case."""

    analytes: dict[str, str] = field(default_factory=dict)
    by_run: dict[str | None, list[Result]] = field(default_factory=lambda: defaultdict(list))

    @classmethod
    def of(cls, results: Iterable[Result]) -> "_Sheet":
        sheet = cls()
        for result in results:
            sheet.analytes[result.analyte.casefold()] = result.analyte
            sheet.by_run[result.run_id].append(result)
        return sheet

    def at(self, visit: Visit) -> list[Result]:
        return [result for run in visit.runs for result in self.by_run[run.run_id]]

    def lacks(self, analyte: str) -> bool:
        return bool(self.analytes) and analyte.casefold() not in self.analytes

    def mismatches(self, sent: Sequence[Visit]) -> Iterator[str]:
        """The analytes that only the sheet has, or only the file."""
        uncoded = dict.fromkeys(name for visit in sent for name in self._uncoded(visit))
        listed = dict.fromkeys(name for visit in sent for name in visit.stay.parameters)
        if absent := list(filter(self.lacks, listed)):
            yield (
                f"The sheet has no {some(map(repr, absent))}, so neither runs nor flow checks are "
                f"written for that. {_spelling(absent, uncoded)}"
            )
        if uncoded:
            yield (
                f"The sheet's {some(map(repr, uncoded))} is left out where a stay has no parameter "
                f"for it. To send it, add its code to {FILE_NAME}."
            )

    def _uncoded(self, visit: Visit) -> Iterator[str]:
        coded = {name.casefold() for name in visit.stay.parameters}
        return (each.analyte for each in self.at(visit) if each.analyte.casefold() not in coded)


def _spelling(absent: Sequence[str], uncoded: Collection[str]) -> str:
    for name in absent:
        if alike := difflib.get_close_matches(name, uncoded, 1):
            return f"If {name!r} is the sheet's {alike[0]!r}, spell it so in {FILE_NAME}."
    return f"Export it with the sheet that has it, or spell it in {FILE_NAME} as the sheet does."


def _monitor(archive: Archive, stay: Stay, sheet: _Sheet, action: str) -> aqs.Monitor | None:
    """None if the sheet has none of the stay's analytes."""
    where = f"{sites_path(archive)}, {stay.place}"
    if not stay.parameters:
        raise InputError(
            f"{where} has no parameters. Add each analyte under [defaults.parameters], "
            'as in particulate = "11101".'
        )
    codes = stay.codes_by_analyte
    if bare := [name for name in codes if "method" not in codes[name]]:
        raise InputError(
            f"{where} has no method for {bare[0]!r}. Add one there or under [defaults], "
            'as in method = "091".'
        )
    sent = {name: each for name, each in codes.items() if not sheet.lacks(name)}
    if not sent:
        return None
    own = {name: _among(each, aqs_codes.OF_AN_ANALYTE) for name, each in sent.items()}
    return aqs.Monitor(
        stay.site.code,
        {name: each["code"] for name, each in sent.items()},
        next(iter(sent.values()))["method"],
        **_among(stay.codes, aqs_codes.OF_A_SAMPLER),
        action=action,
        own_codes=own,
    )


def _among(codes: Codes, keys: Iterable[str]) -> dict[str, str]:
    return {key: codes[key] for key in keys if key in codes}


def _not_in_aqs(found: Visits) -> Iterator[str]:
    for visit in found.placed:
        if not (visit.stay.site.code or visit.is_empty):
            yield (
                f"Site {visit.stay.site.name!r} has no AQS code, so {visit.contents} are left out. "
                f"To send them, give the site its `code` in {FILE_NAME}."
            )


def _idle(found: Visits, selection: Selection) -> Iterator[str]:
    """A site that is missing from a quarter has most likely not been pulled."""
    if selection.sampler or selection.valid is not None:
        return
    for visit in found.placed:
        stay = visit.stay
        if stay.site.code and not visit.runs and selection.meets(stay):
            yield (
                f"Sampler {stay.sampler} has no run at {stay.site.name!r} in this period. "
                f"Pull from it, or check {stay.place} of {FILE_NAME}."
            )
