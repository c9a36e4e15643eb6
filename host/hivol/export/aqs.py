"""Raw-data (RD) and flow-verification (QA) transactions for the EPA's Air Quality System.

Only codes and numbers go into them, never users' text. docs/aqs.md names the fields that
could not be confirmed.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from hivol.checks import Flows, read_finding
from hivol.errors import InputError
from hivol.export import aqs_codes, aqs_values
from hivol.export.aqs_codes import FORMS
from hivol.export.aqs_outcome import NonDetects as NonDetects
from hivol.export.aqs_outcome import Outcome, outcome
from hivol.files import Json
from hivol.results import Result
from hivol.runs.sites import FILE_NAME
from hivol.runs.summary import Summary

KINDS = ("values", "null_codes", "flow_checks")  # of lines
_QUALIFIER_FIELDS = 10
_PLAN_SLACK = 0.042  # of a duration: an hour in a day
_Found = Mapping[tuple[str, str], Sequence[Result]]  # by run and parameter


@dataclass(frozen=True)
class Monitor:
    """How AQS knows one sampler. `parameters` are codes by analyte; "" stands for the only one."""

    site: str
    parameters: Mapping[str, str]
    method: str
    poc: str = "1"
    unit: str = "001"
    agency: str = ""
    duration: str = ""  # for runs that were planned for neither 24 h nor 1 h
    frequency: str = ""
    action: str = "I"
    # For an analyte that differs from the rest: its `method`, `unit` or `poc`.
    own_codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        codes = list(self.parameters.values())
        given = [item for item in vars(self).items() if item[0] in FORMS]
        given += [item for own in self.own_codes.values() for item in own.items()]
        for analyte, own in self.own_codes.items():
            if analyte not in self.parameters or own.keys() - set(aqs_codes.OF_AN_ANALYTE):
                raise InputError(
                    f"{analyte!r} cannot have the codes {dict(own)}. Name an analyte of the "
                    "parameters, and give only its method, unit or poc."
                )
        for name, value in (*given, *(("parameter", code) for code in codes or [""])):
            if not re.fullmatch(FORMS[name][0], value, re.ASCII):
                raise InputError(f"AQS cannot hold the {name} {value!r}. Give {FORMS[name][1]}.")
        if len(set(codes)) < len(codes):
            raise InputError("Two analytes have the same parameter code. Give each its own.")

    def key(self, parameter: str) -> list[str]:
        return [*self.site.split("-"), parameter, self.poc]

    @cached_property
    def by_parameter(self) -> dict[str, "Monitor"]:
        """For each parameter code, a monitor of that alone, with the analyte's own codes."""
        return {code: self._alone(analyte) for analyte, code in self.parameters.items()}

    def _alone(self, analyte: str) -> "Monitor":
        own: Json = dict(self.own_codes.get(analyte, {}))
        return replace(self, parameters={analyte: self.parameters[analyte]}, own_codes={}, **own)


@dataclass
class Transactions:
    lines: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Values and limits before rounding, by parameter and unit
    numbers: dict[tuple[str, str], list[float]] = field(default_factory=dict)

    def add(self, more: "Transactions") -> None:
        self.lines += more.lines
        self.warnings += more.warnings
        for key, numbers in more.numbers.items():
            self.numbers.setdefault(key, []).extend(numbers)

    def misfits(self) -> list[str]:
        """A warning for each parameter whose unit does not suit its numbers."""
        found = (aqs_values.misfit(*key, numbers) for key, numbers in self.numbers.items())
        return list(filter(None, found))


def raw_data(
    monitor: Monitor,
    runs: Sequence[Summary],
    results: Iterable[Result] = (),
    non_detects: NonDetects = "half",
) -> Transactions:
    """A line for each run and parameter: a value, or the null code of an invalid or missed run."""
    listed = list(results)
    out = raw_lines(_with_analytes_of(listed, monitor), runs, listed, non_detects)
    out.warnings += out.misfits()
    return out


def raw_lines(
    monitor: Monitor, runs: Sequence[Summary], results: Iterable[Result], non_detects: NonDetects
) -> Transactions:
    """One monitor's share of a file. Ask for its `misfits` when all shares have been added."""
    _check_lengths(monitor, runs)
    found, out = _by_run_and_parameter(monitor, results), Transactions()
    for run in _one_for_each_start(runs, out.warnings):
        if _duration(run) or monitor.duration:
            out.add(_of_one_run(monitor, run, found, non_detects))
        else:
            out.warnings.append(
                f"Run {run.run_id} is left out: it was planned for neither 24 h nor 1 h. "
                f"Give its code as `duration` in {FILE_NAME}, or with --duration-code."
            )
    return out


def flow_verifications(
    monitor: Monitor, checks: Iterable[Json], numbers: Counter[tuple[str, ...]] | None = None
) -> list[str]:
    """A line for each check and parameter. A day's checks are numbered in their order.

    Audits are numbered apart. `numbers` carries the count on to a sampler that takes over.
    """
    lines, numbers = [], Counter() if numbers is None else numbers
    for check in checks:
        day, found = _day(check["time"]), read_finding(check, Flows)
        kind = "Semi-Annual Flow Rate Audit" if check.get("audit") else "Flow Rate Verification"
        flows = [f"{found.sampler_flow_std_m3_min:.4f}", f"{found.standard_flow_std_m3_min:.4f}"]
        for code, each in monitor.by_parameter.items():
            key = (*each.key(code), day)
            numbers[kind, *key] += 1
            end = [str(numbers[kind, *key]), each.method, aqs_codes.FLOW_UNIT, *flows]
            lines.append("|".join(["QA", monitor.action, kind, monitor.agency, *key, *end]))
    return lines


def about(line: str) -> tuple[str, str, str]:
    """A line's site, its POC, and which of the KINDS it is."""
    match line.split("|"):
        case ["QA", _, _, _, state, county, site, _, poc, *_]:
            kind = "flow_checks"
        case ["RD", _, state, county, site, _, poc, _, _, _, _, _, value, *_]:
            kind = "values" if value else "null_codes"
        case _:
            raise InputError(f"{line!r:.60} is neither raw data nor a flow check for AQS.")
    return f"{state}-{county}-{site}", poc, kind


def _check_lengths(monitor: Monitor, runs: Sequence[Summary]) -> None:
    odd_s = [run.planned_s for run in runs if not _duration(run)]
    if monitor.duration and odd_s and max(odd_s) > min(odd_s) * (1 + 2 * _PLAN_SLACK):
        raise InputError(
            f"One duration code cannot stand for runs of {min(odd_s) / 3600:.3g} h and of "
            f"{max(odd_s) / 3600:.3g} h at {monitor.site}. Export them apart, choosing the runs "
            "by their dates."
        )


def _of_one_run(
    monitor: Monitor, run: Summary, results: _Found, non_detects: NonDetects
) -> Transactions:
    out, left_out = Transactions(), defaultdict(list)
    for code, each in monitor.by_parameter.items():
        found = outcome(each.unit, run, results.get((run.run_id, code), []), non_detects)
        out.numbers[code, each.unit] = found.numbers
        if found.left_out:
            left_out[found.left_out].append(code)
            continue
        out.lines.append(_raw_line(each, code, run, found))
        if dropped := ", ".join(found.qualifiers[_QUALIFIER_FIELDS:]):
            out.warnings.append(
                f"Run {run.run_id} has more than ten qualifiers for {code}, so its line lacks "
                f"{dropped}. Review that result."
            )
    name = run.run_id + (f" (sample {run.sample_id!r})" if run.sample_id else "")
    for why, codes in left_out.items():
        out.warnings.append(f"Run {name} is left out for {', '.join(codes)}: {why}")
    return out


def _raw_line(monitor: Monitor, code: str, run: Summary, found: Outcome) -> str:
    duration = _duration(run) or monitor.duration
    qualifiers = [*found.qualifiers, *[""] * _QUALIFIER_FIELDS][:_QUALIFIER_FIELDS]
    fields = ["RD", monitor.action, *monitor.key(code), duration, monitor.unit, monitor.method]
    fields += [_day(run.start), run.start[11:16], _number(found.value), found.null_code]
    return "|".join([*fields, monitor.frequency, "", *qualifiers, _number(found.limit), ""])


def _with_analytes_of(results: Iterable[Result], monitor: Monitor) -> Monitor:
    """Every analyte that the monitor names must be in the sheet, if there is one."""
    names = {result.analyte.casefold(): result.analyte for result in results}
    if list(monitor.parameters) == [""] and len(names) == 1:
        (code,) = monitor.by_parameter
        return replace(monitor.by_parameter[code], parameters=dict.fromkeys(names, code))
    if names and {name.casefold() for name in monitor.parameters} - names.keys():
        raise InputError(
            f"The sheet has {', '.join(map(repr, list(names.values())[:12]))}. Name each one that "
            "is to go to AQS, as in --parameter 'Lead=14129'."
        )
    return monitor


def _by_run_and_parameter(monitor: Monitor, results: Iterable[Result]) -> _Found:
    codes = {name.casefold(): code for name, code in monitor.parameters.items()}
    found = defaultdict(list)
    for result in results:
        if result.run_id and (code := codes.get(result.analyte.casefold())):
            found[result.run_id, code].append(result)
    return found


def _one_for_each_start(runs: Sequence[Summary], warnings: list[str]) -> list[Summary]:
    """AQS holds one value for each monitor and minute. A run that sampled goes before the rest."""
    kept: dict[str, Summary] = {}
    for run in sorted(runs, key=lambda run: (run.start[:16], not run.valid, -run.sampled_s)):
        if (other := kept.setdefault(run.start[:16], run)) is not run:
            warnings.append(f"Run {run.run_id} is left out: {other.run_id} has the same start.")
    return list(kept.values())


def _duration(run: Summary) -> str | None:
    known = aqs_codes.DURATIONS.items()
    return next((code for s, code in known if abs(run.planned_s / s - 1) <= _PLAN_SLACK), None)


def _day(iso_time: str) -> str:
    return iso_time[:10].replace("-", "")


def _number(value: float | None) -> str:
    return "" if value is None else aqs_values.text(value)
