"""Raw-data (RD) and flow-verification (QA) transactions for the EPA's Air Quality System.

Only codes and numbers go into them, never users' text. docs/aqs.md names the fields that
could not be confirmed.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

from hivol.checks import Flows, read_finding
from hivol.errors import InputError
from hivol.export import aqs_codes
from hivol.files import Json
from hivol.results import Result
from hivol.runs.summary import Summary
from hivol_shared.settings import reference_factor

NonDetects = Literal["half", "zero"]

_QUALIFIER_FIELDS = 10
_PLAN_SLACK = 0.042  # of a duration: an hour in a day
_FORMS = {
    "site": (r"(\d\d|TT)-\d{3}-\d{4}", "state, county and site, such as 37-081-0013"),
    "method": (r"\d{3}", "three digits"),
    "poc": (r"[1-9]\d?", "a number from 1 to 99"),
    "unit": ("|".join(aqs_codes.UNITS), f"one of {', '.join(aqs_codes.UNITS)}"),
    "agency": (r"(\d{4})?", "four digits"),
    "duration": (r"[0-9A-Z]?", "one digit or capital"),
    "frequency": (r"[0-9A-Z]{0,2}", "one or two digits or capitals"),
    "action": (r"[IU]", "I or U"),
    "parameter": (r"\d{5}", "five digits"),
}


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

    def __post_init__(self) -> None:
        codes = list(self.parameters.values())
        given = [item for item in vars(self).items() if item[0] in _FORMS]
        for name, value in (*given, *(("parameter", code) for code in codes or [""])):
            if not re.fullmatch(_FORMS[name][0], value, re.ASCII):
                raise InputError(f"AQS cannot hold the {name} {value!r}. Give {_FORMS[name][1]}.")
        if len(set(codes)) < len(codes):
            raise InputError("Two analytes have the same parameter code. Give each its own.")

    def key(self, parameter: str) -> list[str]:
        return [*self.site.split("-"), parameter, self.poc]


@dataclass
class Transactions:
    lines: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def raw_data(
    monitor: Monitor,
    runs: Sequence[Summary],
    results: Iterable[Result] = (),
    non_detects: NonDetects = "half",
) -> Transactions:
    """A line for each run and parameter: a value, or the null code of an invalid or missed run."""
    found, out = _by_run_and_parameter(monitor, list(results)), Transactions()
    odd_s = [run.planned_s for run in runs if not _duration(run)]
    if monitor.duration and odd_s and max(odd_s) > min(odd_s) * (1 + 2 * _PLAN_SLACK):
        raise InputError(
            f"One duration code cannot stand for runs of {min(odd_s) / 3600:.3g} h and of "
            f"{max(odd_s) / 3600:.3g} h. Export them apart, choosing the runs by their dates."
        )
    for run in _one_for_each_start(runs, out.warnings):
        if not (duration := _duration(run) or monitor.duration):
            out.warnings.append(
                f"Run {run.run_id} is left out: it was planned for neither 24 h nor 1 h. "
                "Give its code with --duration-code."
            )
            continue
        for code in monitor.parameters.values():
            result = found.get((run.run_id, code))
            if outcome := _outcome(monitor, run, result, non_detects):
                out.lines.append(_raw_line(monitor, code, duration, run, outcome))
            else:
                why = " ".join(result.flags) if result else "no result"
                out.warnings.append(f"Run {run.run_id} is left out for {code}: {why}.")
    return out


def flow_verifications(monitor: Monitor, checks: Iterable[Json]) -> list[str]:
    """A line for each check and parameter. A day's checks are numbered in their order.

    Audits are numbered apart.
    """
    lines, numbers = [], Counter[tuple[str, str]]()
    for check in checks:
        day, found = _day(check["time"]), read_finding(check, Flows)
        kind = "Semi-Annual Flow Rate Audit" if check.get("audit") else "Flow Rate Verification"
        numbers[day, kind] += 1
        flows = [f"{found.sampler_flow_std_m3_min:.4f}", f"{found.standard_flow_std_m3_min:.4f}"]
        start = ["QA", monitor.action, kind, monitor.agency]
        end = [day, str(numbers[day, kind]), monitor.method, aqs_codes.FLOW_UNIT, *flows]
        lines += ["|".join(start + monitor.key(code) + end) for code in monitor.parameters.values()]
    return lines


@dataclass(frozen=True)
class _Outcome:
    value: float | None = None
    null_code: str = ""
    qualifiers: Sequence[str] = ()
    limit: float | None = None


def _raw_line(monitor: Monitor, code: str, duration: str, run: Summary, outcome: _Outcome) -> str:
    qualifiers = [*outcome.qualifiers, *[""] * _QUALIFIER_FIELDS][:_QUALIFIER_FIELDS]
    fields = ["RD", monitor.action, *monitor.key(code), duration, monitor.unit, monitor.method]
    fields += [_day(run.start), run.start[11:16], _number(outcome.value), outcome.null_code]
    return "|".join([*fields, monitor.frequency, "", *qualifiers, _number(outcome.limit), ""])


def _outcome(
    monitor: Monitor, run: Summary, result: Result | None, non_detects: NonDetects
) -> _Outcome | None:
    if not run.valid:
        return _Outcome(null_code=aqs_codes.null_code(run))
    if not (result and result.valid) or {"not_measured", "fraction_missing"} & set(result.flags):
        return None
    scale, codes = _scale(monitor.unit, run), aqs_codes.qualifiers(run)
    if result.concentration_ug_m3 is not None:
        codes += ["CB"] * ("blank_subtracted" in result.flags)
        codes += ["LJ"] * ("J" in result.lab_qualifier.upper())
        codes += ["LL"] * ("partly_non_detect" in result.flags)
        return _Outcome(scale * result.concentration_ug_m3, qualifiers=codes)
    limit = result.limit_ug_m3 and scale * result.limit_ug_m3
    if non_detects == "zero":
        return _Outcome(0, qualifiers=["ND", *codes], limit=limit)
    if not limit:
        raise InputError(
            f"{result.analyte} was not detected in {result.sample_id!r}, and the sheet gives no "
            "limit. AQS needs a number: add a `detection limit` column, or use --non-detects zero."
        )
    return _Outcome(limit / 2, qualifiers=["MS", *codes], limit=limit)


def _scale(unit: str, run: Summary) -> float:
    """From µg in a standard m³ at the run's reference."""
    per_ug, celsius = aqs_codes.UNITS[unit]
    if celsius is None:
        return per_ug * run.volume_std_m3 / run.volume_actual_m3
    return per_ug * run.reference_factor / reference_factor({"reference_c": celsius})


def _by_run_and_parameter(monitor: Monitor, results: list[Result]) -> dict[tuple[str, str], Result]:
    """Of a sample's fractions, the total."""
    names = {result.analyte.casefold(): result.analyte for result in results}
    codes = {name.casefold(): code for name, code in monitor.parameters.items()}
    if list(codes) == [""] and len(names) == 1:
        codes = dict.fromkeys(names, codes[""])
    if names and codes.keys() - names.keys():
        raise InputError(
            f"The sheet has {', '.join(map(repr, list(names.values())[:12]))}. Name each one that "
            "is to go to AQS, as in --parameter 'Lead=14129'."
        )
    totals_last = sorted(results, key=lambda result: result.fraction in ("", "total"))
    return {
        (result.run_id, codes[result.analyte.casefold()]): result
        for result in totals_last
        if result.run_id and result.analyte.casefold() in codes
    }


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
    """Five significant digits, without an exponent."""
    return "" if value is None else f"{Decimal(f'{value:.5g}'):f}"
