"""The Air Quality System's codes for what can befall a run."""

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

_MACHINE_ENDS = ("sensor_failure", "zero_failed", "crashed", "clock_lost")
# The first that applies, so that a cause goes before its effects.
_NULL_CODES = {
    "AN": ("blower_failure", "valve_stuck", "volume_mismatch", "estimated_limit"),
    "AV": ("outage_limit", "outage_unknown"),
    "AH": ("flow_limit", "cv_limit", "outside_calibration"),
    "AG": ("time_limit",),
    "AI": ("substituted_limit",),
    "AS": ("calibration_old",),
}
_QUALIFIERS = {
    "W": ("flow_off", "flow_out_of_range"),
    "QT": ("temperature_substituted",),
    "QP": ("pressure_substituted", "inlet_lost"),
    "2": ("outage", "crash", "clock_lost", "clock_set", "dp_estimated", "bus_stuck"),
    "3": ("blockage", "blower_weak", "blower_failure", "valve_stuck", "valve_at_limit"),
}


def null_code(run: Summary) -> str:
    """Why an invalid run has no value."""
    if run.end_reason == "missed":
        return "AF"
    if run.end_reason == "restart_loop" or _is_short_for_want_of_power(run):
        return "AV"
    if run.end_reason in _MACHINE_ENDS:
        return "AN"
    codes = _codes(_NULL_CODES, run)
    if run.end_reason == "flow_out_of_range":
        return "AN" if "AN" in codes else "AH"
    return codes[0] if codes else "AM"


def qualifiers(run: Summary) -> list[str]:
    return _codes(_QUALIFIERS, run)


def _codes(table: dict[str, tuple[str, ...]], run: Summary) -> list[str]:
    return [code for code, flags in table.items() if not set(flags).isdisjoint(run.flags)]


def _is_short_for_want_of_power(run: Summary) -> bool:
    return "time_limit" in run.flags and run.outage_s > abs(run.planned_s - run.sampled_s) / 2
