"""Whether a run is valid, by its flags and by the limits that were set when it started."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

from hivol import times
from hivol.runs import flags
from hivol.runs.summary import Summary
from hivol_shared import settings

_STEP_S = 1  # a plan is met to the nearest of the board's steps
_FLOW_DIGITS = 3  # as a reason gives them
# Of standard air's density, where the air is unknown: 25 °C at 4000 m, and −40 °C at sea level
_THINNEST, _DENSEST = 0.6, 1.3
_DEFAULTS = settings.defaults()

# Given a run and its limit: what is wrong, with the figures, or None if the run is within it.
Rule = Callable[[Summary, float], str | None]


def with_verdict(run: Summary) -> Summary:
    """With the flags of the limits that it breaks, in place of any that it had, and its verdict."""
    kept = [name for name in run.flags if not (name in flags.TABLE and flags.TABLE[name].limit)]
    broken = broken_limits(run)
    reasons = other_reasons(run) + list(broken.values())
    return replace(run, flags=kept + list(broken), valid=not reasons, invalid_reasons=reasons)


def broken_limits(run: Summary) -> dict[str, str]:
    """The flag of each limit that the run breaks, and the reason with its figures."""
    if not run.sampled_s:
        return {}
    limits = _DEFAULTS | run.limits  # a run from older firmware has fewer
    return {
        name: f"{breach} ({flag.limit})."
        for name, flag in flags.TABLE.items()
        if flag.limit and (breach := _RULES[name](run, limits[flag.limit]))
    }


def other_reasons(run: Summary) -> list[str]:
    """What makes a run invalid whatever the limits."""
    reasons = [
        flag.words
        for name, flag in flags.TABLE.items()
        if flag.invalidates and not flag.limit and name in run.flags
    ]
    end = flags.ENDS.get(run.end_reason)
    if end is None or end.null_code:
        reasons.append(flags.explain_end(run.end_reason, run.missed_reason))
    elif not run.sampled_s:
        reasons.append("No air was sampled.")
    return reasons


def _time(run: Summary, limit: float) -> str | None:
    off_s = max(0, abs(run.sampled_s - run.planned_s) - _STEP_S)
    is_made_up = run.end_reason in ("volume_reached", "time_reached")
    if is_made_up or 100 * off_s <= limit * run.planned_s:
        return None
    planned = "that its trigger asked for" if run.trigger else "planned"
    least, most = (times.span(run.planned_s * (1 + sign * limit / 100)) for sign in (-1, 1))
    return (
        f"It sampled for {times.span(run.sampled_s)} of the {times.span(run.planned_s)} {planned}. "
        f"A valid run needs {least} to {most}"
    )


def _unseen(run: Summary, limit: float) -> str | None:
    trigger = run.trigger
    if not trigger or 100 * trigger.unseen_s <= limit * trigger.open_s:
        return None
    return (
        f"The board was off for {times.span(trigger.unseen_s)} of the {times.span(trigger.open_s)} "
        f"in which it was to watch its trigger. A valid run misses {limit:g} % at most"
    )


def _flow(run: Summary, limit: float) -> str | None:
    off = 100 * (run.flow_m3_min(run.flow_basis) / run.flow_setpoint_m3_min - 1)
    if abs(off) <= limit or run.meter == "critical":  # which has no setpoint
        return None
    return (
        f"The mean flow was {abs(off):.3g} % {'above' if off > 0 else 'below'} the setpoint. "
        f"A valid run is within {limit:g} %"
    )


def _least_flow(run: Summary, limit: float) -> str | None:
    flow, words = _actual_flow(run, _THINNEST, "at most")
    return None if flow >= limit else f"{words}. A valid run has {limit:g} at least"


def _most_flow(run: Summary, limit: float) -> str | None:
    flow, words = _actual_flow(run, _DENSEST, "at least")
    return None if flow <= limit else f"{words}. A valid run has {limit:g} at most"


def _actual_flow(run: Summary, density: float, bound: str) -> tuple[float, str]:
    """The mean, also in words. Where the air is unknown, it is taken to have that density."""
    if run.knows("actual"):
        flow = round(run.flow_actual_mean_m3_min, _FLOW_DIGITS)
        return flow, f"The mean actual flow was {flow:.3f} m³/min"
    standard = run.flow_mean_m3_min / settings.reference_factor({"reference_c": run.reference_c})
    flow = round(standard / density, _FLOW_DIGITS)
    return flow, f"Whatever the air, the mean actual flow was {bound} {flow:.3f} m³/min"


def _cv(run: Summary, limit: float) -> str | None:
    if (cv := run.flow_cv_percent or 0) <= limit:
        return None
    return f"The flow varied with a CV of {cv:.3g} %. A valid run has {limit:g} % at most"


def _outages(run: Summary, limit: float) -> str | None:
    if (count := run.outage_count) <= limit:
        return None
    outages = "was one outage" if count == 1 else f"were {count} outages"
    return f"There {outages}. A valid run has {limit:g} at most"


def _share(what: str, seconds: Callable[[Summary], float]) -> Rule:
    def rule(run: Summary, limit: float) -> str | None:
        if (percent := seconds(run) * (100 / run.sampled_s)) <= limit:
            return None
        return f"{what} for {percent:.3g} % of the run. A valid run has {limit:g} % at most"

    return rule


def _calibration_age(run: Summary, limit: float) -> str | None:
    calibrated = run.calibration.date if run.calibration else run.start[:10]
    days = (date.fromisoformat(run.start[:10]) - date.fromisoformat(calibrated)).days
    if days <= limit:
        return None
    return f"The calibration was {days} days old. A valid run needs one of {limit:g} days at most"


def _doubt(run: Summary, limit: float) -> str | None:
    if (percent := run.doubt_percent) <= limit:
        return None
    cause = flags.DOUBTS.get(most := max(run.doubts, key=run.doubts.__getitem__), most)
    return (
        f"The volume could be {flags.size(percent)} wrong, mainly through {cause}. "
        f"A valid run has {limit:g} % at most in doubt"
    )


_RULES: dict[str, Rule] = {
    "time_limit": _time,
    "unseen_limit": _unseen,
    "flow_limit": _flow,
    "flow_low": _least_flow,
    "flow_high": _most_flow,
    "cv_limit": _cv,
    "outage_limit": _outages,
    "estimated_limit": _share("The flow was estimated without Δp", lambda run: run.estimated_s),
    "substituted_limit": _share(
        "The air's temperature or pressure was missing", lambda run: run.substituted_s
    ),
    "outside_calibration": _share(
        "The flow was outside the calibrated range", lambda run: run.outside_s
    ),
    "calibration_old": _calibration_age,
    "doubt_limit": _doubt,
}
