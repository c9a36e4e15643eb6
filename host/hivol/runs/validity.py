"""Whether a run is valid, by the limits that were set when it started."""

from datetime import date
from typing import TYPE_CHECKING

from hivol.runs import flags

if TYPE_CHECKING:
    from hivol.runs.summary import Summary

_ORDERLY_ENDS = ("completed", "volume_reached", "stopped")
_NEVER_VALID = ("outage_unknown", "volume_mismatch", "blower_stuck_on")


def broken_limits(run: "Summary") -> dict[str, str]:
    """The flag of each limit that the run breaks, and the reason with its figures."""
    if not run.sampled_s:
        return {}
    return {
        flag: f"{flags.explain(flag)} It is {value:.3g}{unit}; {limit} is {run.limits[limit]:g}."
        for flag, limit, value, unit in _figures(run)
        if value > run.limits[limit]
    }


def other_reasons(run: "Summary") -> list[str]:
    """What makes a run invalid whatever the limits."""
    reasons = [flags.explain(flag) for flag in _NEVER_VALID if flag in run.flags]
    if run.end_reason not in _ORDERLY_ENDS:
        reasons.append(flags.explain_end(run.end_reason, run.missed_reason))
    elif not run.sampled_s:
        reasons.append("No air was sampled.")
    return reasons


def _figures(run: "Summary") -> list[tuple[str, str, float, str]]:
    # The plan is met to the nearest step, and a run that reached its volume has met it.
    time_off_s = max(0, abs(run.sampled_s - run.planned_s) - 1)
    time_off = 0 if run.end_reason == "volume_reached" else time_off_s / run.planned_s
    flow_off = abs(run.flow_mean_m3_min / run.flow_setpoint_m3_min - 1)
    percent = 100 / run.sampled_s
    calibrated = run.calibration.date if run.calibration else run.start[:10]
    age = date.fromisoformat(run.start[:10]) - date.fromisoformat(calibrated)
    return [
        ("time_limit", "limit_time_percent", 100 * time_off, " % off"),
        ("flow_limit", "limit_flow_percent", 100 * flow_off, " % off"),
        ("cv_limit", "limit_cv_percent", run.flow_cv_percent or 0, " %"),
        ("outage_limit", "limit_outages", run.outage_count, ""),
        ("estimated_limit", "limit_estimated_percent", run.estimated_s * percent, " %"),
        ("substituted_limit", "limit_substituted_percent", run.substituted_s * percent, " %"),
        ("outside_calibration", "limit_outside_percent", run.outside_s * percent, " %"),
        ("calibration_old", "limit_calibration_days", age.days, " days"),
    ]
