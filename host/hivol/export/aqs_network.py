"""The runs and flow checks of all sites as one file for AQS, under the codes of sites.toml."""

import difflib
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from hivol.errors import InputError
from hivol.export import aqs, aqs_codes, missed_days
from hivol.export.aqs_file import AqsFile, check_only
from hivol.export.aqs_monitor import contradictions, spelt_as
from hivol.export.aqs_programmes import main_parameter, other_inlets
from hivol.export.sheet_sites import SheetStay, other_sites
from hivol.export.sites_file import read_sites
from hivol.export.visits import Visit, Visits, some, visits
from hivol.results import Result
from hivol.results.bases import Bases, Choice, is_of_another_inlet
from hivol.runs.archive import Archive
from hivol.runs.selection import Selection
from hivol.runs.sites import FILE_NAME, Codes, Network, Stay
from hivol.runs.summary import Entry, Summary

_EVERYTHING = Selection()


def network_aqs_file(
    archive: Archive,
    results: Iterable[Result] = (),
    selection: Selection = _EVERYTHING,
    *,
    only: Literal["rd", "qa"] | None = None,
    non_detects: aqs.NonDetects = "half",
    update: bool = False,
    basis: Choice = None,
    network: Network | None = None,
    every_days: int | None = None,
) -> AqsFile:
    """Like `aqs_file`, for every stay in the archive's sites.toml, or else in `network`.

    With results, only their analytes are sent, so that two laboratories' files share no line.
    """
    check_only(only)
    listing, sheet = archive.runs(), _Sheet.of(results)
    network = network or read_sites(archive)
    found = visits(archive, network, listing.entries, selection)
    found = found.only(runs=only != "qa", checks=only != "rd")
    sent = [visit for visit in found.placed if visit.stay.site.code and not visit.is_empty]
    bases = Bases.of(basis, network)
    sent = [_with_parameters(visit, listing.entries, sheet, bases) for visit in sent]
    out, checks, numbers = aqs.Transactions(), [], Counter[tuple[str, ...]]()
    for visit in sent:
        if monitor := _monitor(visit.stay, sheet, "U" if update else "I"):
            missed = _missed(visit, sent, selection, every_days) if every_days else []
            out.warnings += missed_days.warnings(missed)
            out.add(
                aqs.raw_lines(monitor, visit.runs + missed, sheet.at(visit), non_detects, basis)
            )
            out.warnings += other_inlets(visit.runs, monitor.by_parameter)
            checks += aqs.flow_verifications(monitor, visit.checks, numbers)
    warnings = [*listing.problems, *found.warnings(), *_not_in_aqs(found), *sheet.mismatches(sent)]
    warnings += other_sites(network, (run for visit in sent for run in visit.runs))
    if only != "qa":
        warnings += _idle(found, selection)
    _check_apart(out.lines)
    warnings += [*dict.fromkeys(out.warnings), *out.misfits()]
    return AqsFile(out.lines + checks, warnings)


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

    def meant_for(self, visit: Visit) -> list[str]:
        """A sheet of PM10 says nothing of a TSP sampler, unless it has results of that one."""
        own = {each.analyte for each in self.at(visit)}
        programme = visit.runs[0].programme if visit.runs else None
        names = self.analytes.values()
        return [name for name in names if name in own or not is_of_another_inlet(name, programme)]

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
        measured = (each.analyte for each in self.at(visit) if each.is_measured)
        return (name for name in measured if name.casefold() not in coded)


def _spelling(absent: Sequence[str], uncoded: Collection[str]) -> str:
    for name in absent:
        if alike := difflib.get_close_matches(name, uncoded, 1):
            return f"If {name!r} is the sheet's {alike[0]!r}, spell it so in {FILE_NAME}."
    return "Export it with the sheet that has it, or spell it as the sheet does."


def _with_parameters(visit: Visit, entries: Sequence[Entry], sheet: _Sheet, bases: Bases) -> Visit:
    """Its stay's own, as the sheet spells them, or else that of its runs' programme."""
    stay, analytes = visit.stay, sheet.meant_for(visit)
    if stay.parameters:
        spelt = spelt_as(stay.parameters, analytes)
        parameters = {spelt[name]: codes for name, codes in stay.parameters.items()}
    else:
        its = (entry.run for entry in entries if entry.pulled.sampler == stay.sampler)
        runs = visit.runs or [run for run in its if stay.covers(run.start)][-1:]
        usual = main_parameter(runs, {each.analyte for each in sheet.at(visit)} or analytes, bases)
        parameters = {name: {"code": code} for name, code in usual.items()}
    return replace(visit, stay=replace(stay, parameters=parameters))


def _missed(visit: Visit, sent: Sequence[Visit], selection: Selection, every: int) -> list[Summary]:
    within = missed_days.period([run for each in sent for run in each.runs], selection)
    return missed_days.missed_runs(visit.runs, within, every, visit.stay.covers)


def _check_apart(lines: Iterable[str]) -> None:
    """The file's own check cannot see two samplers whose parameter comes from their programme."""
    fields = (line.split("|") for line in lines)
    counts = Counter((*each[2:7], *each[10:12]) for each in fields)
    for *site, parameter, poc, day, _ in (key for key, count in counts.items() if count > 1):
        raise InputError(
            f"Two samplers report parameter {parameter} at {'-'.join(site)} as POC {poc} on {day}. "
            f"Give each its own `poc` in {FILE_NAME}, or on its field sheet."
        )


def _monitor(stay: Stay, sheet: _Sheet, action: str) -> aqs.Monitor | None:
    """None if the sheet has none of the stay's analytes."""
    if not stay.parameters:
        raise InputError(
            f"{stay.where} has no parameters. Add each analyte under [defaults.parameters], "
            'as in particulate = "11101".'
        )
    sent = {name: each for name, each in stay.codes_by_analyte.items() if not sheet.lacks(name)}
    if bare := [name for name in sent if "method" not in sent[name]]:
        raise InputError(
            f"{stay.where} has no method for {bare[0]!r}. Add one there or under [defaults], "
            'as in method = "091".'
        )
    for problem in contradictions(stay):
        raise InputError(problem)
    if not sent:
        return None
    own = {name: _among(each, aqs_codes.OF_AN_ANALYTE) for name, each in sent.items()}
    return aqs.Monitor(
        stay.site.code,
        {name: each["code"] for name, each in sent.items()},
        next(iter(sent.values()))["method"],
        **_among(stay.codes, aqs_codes.OF_A_SAMPLER),
        unit="",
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
        stay, is_filed = visit.stay, not isinstance(visit.stay, SheetStay)
        if stay.site.code and not visit.runs and selection.meets(stay):
            yield (
                f"Sampler {stay.sampler} has no run at {stay.site.name!r} in this period. "
                f"Pull or import its runs, or check {stay.place}{f' of {FILE_NAME}' * is_filed}."
            )
