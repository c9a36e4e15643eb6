"""The Air Quality System's codes for what can befall a run."""

from hivol.runs import flags
from hivol.runs.summary import Summary

# The analyte's units in a µg, and the air's temperature in °C: None for local conditions.
UNITS = {
    "001": (1, 25),
    "002": (1, 0),
    "003": (1e3, 25),
    "004": (1e3, 0),
    "074": (1e6, 25),
    "105": (1, None),
    "108": (1e3, None),
}
FLOW_UNIT = "083"  # standard m³/min
DURATIONS = {86400: "7", 3600: "1"}

# The codes of the table of flags. Of several null codes the first counts, so that a cause goes
# before its effects.
NULL_CODES = ("AL", "AN", "AV", "AH", "AG", "AI", "AS")
QUALIFIERS = ("W", "QT", "QP", "QX", "2", "3")
_MACHINE_FAULT, _POWER_FAILURE, _FLOW_OUT_OF_LIMITS, _OTHER = "AN", "AV", "AH", "AM"


def null_code(run: Summary) -> str:
    """Why an invalid run has no value."""
    if run.void_code:
        return run.void_code
    if _is_short_for_want_of_power(run):
        return _POWER_FAILURE
    end, found = flags.ENDS.get(run.end_reason), {flag.null_code for flag in _flags(run)}
    if end and end.null_code:
        has_a_cause = end.null_code == _FLOW_OUT_OF_LIMITS and _MACHINE_FAULT in found
        return _MACHINE_FAULT if has_a_cause else end.null_code
    return next((code for code in NULL_CODES if code in found), _OTHER)


def qualifiers(run: Summary) -> list[str]:
    found = {flag.qualifier for flag in _flags(run)}
    return [code for code in QUALIFIERS if code in found]


def _flags(run: Summary) -> list[flags.Flag]:
    return [flags.TABLE[name] for name in run.flags if name in flags.TABLE]


def _is_short_for_want_of_power(run: Summary) -> bool:
    return "time_limit" in run.flags and run.outage_s > abs(run.planned_s - run.sampled_s) / 2
