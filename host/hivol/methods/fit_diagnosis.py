"""Why a sampler's calibration failed, and what is doubtful about one that passed."""

import statistics
from collections.abc import Sequence

from hivol.calibration import Calibration
from hivol.methods import outliers, plausibility
from hivol_shared import fit, flow

# Standard flow over flow term, averaged over the five points of the Tisch TE-1000 manual.
_TE1000_FLOW_PER_TERM = 1.229 / 35.1
_TSP_FLOWS_M3_MIN = (1.1, 1.7)
_READING_NOISE = 0.01  # of the flow term


def likely_causes(calibration: Calibration, rows: Sequence[int] = ()) -> list[str]:
    """Why the fit was rejected, each cause with its remedy; none if it was accepted.

    `rows` are the points' rows in their worksheet, if they came from one.
    """
    if calibration.accepted:
        return []
    causes = []
    if (count := len(calibration.points)) < fit.MIN_POINTS:
        causes.append(
            f"There are {count} points, and a calibration needs {fit.MIN_POINTS}. "
            f"Take {fit.MIN_POINTS - count} more, spread over the sampler's range."
        )
    if (calibration.method.r or 0) < fit.MIN_R:
        causes.append(_poor_fit_cause(calibration, rows))
    return causes


def doubts(
    calibration: Calibration, rows: Sequence[int] = (), previous: Calibration | None = None
) -> list[str]:
    """What suggests a mistake although r does not show it. `previous` is of the same sampler."""
    if not calibration.points or calibration.method.slope <= 0:
        return []
    found = [
        _odd_point(calibration, rows, limit=4) if calibration.accepted else None,
        _repeated_flows(calibration),
        _against_previous(calibration, previous) if previous else _against_type(calibration),
    ]
    return [doubt for doubt in found if doubt]


def _flows(calibration: Calibration) -> list[float]:
    return [point.flow_std_m3_min for point in calibration.points]


def _poor_fit_cause(calibration: Calibration, rows: Sequence[int]) -> str:
    flows, terms = _flows(calibration), calibration.terms
    if len(set(terms)) == 1:
        return f"The {calibration.indicator} read the same at every flow. Check its tubing."
    if odd := _odd_point(calibration, rows, limit=3):
        return odd
    if calibration.method.slope <= 0:
        return (
            "The readings fall as the flow rises. Check that neither column was written in "
            "reverse order."
        )
    if max(flows) < 1.15 * min(flows):
        return (
            f"The flows span only {min(flows):.3f} to {max(flows):.3f} m³/min, so small reading "
            "errors hide the line. Spread the points over the sampler's range."
        )
    shape = "bend away from a line" if _is_bowed(flows, terms) else "scatter, and none stands out"
    return (
        f"The points {shape}. The usual cause is a leak: check the gaskets, the orifice's seat "
        "and the tubing. Then warm up the motor, and let each reading settle, out of the wind."
    )


def _is_bowed(flows: list[float], terms: list[float]) -> bool:
    if len(set(flows)) < 5:
        return False
    return outliers.scatter(flows, terms, 2) < outliers.scatter(flows, terms, 1) / 3


def _odd_point(calibration: Calibration, rows: Sequence[int], limit: float) -> str | None:
    flows, terms = _flows(calibration), calibration.terms
    noise = _READING_NOISE * statistics.median(terms)
    odd = outliers.odd_point(flows, terms, noise, limit=limit)
    if odd is None:
        return None
    at = odd.position
    others = fit.fit_line(flows[:at] + flows[at + 1 :], terms[:at] + terms[at + 1 :])
    if others.r < fit.MIN_R:
        return None
    row = f" (row {rows[at]})" if rows else ""
    return (
        f"Point {at + 1}{row} is out of line: {_comparison(calibration, odd)}, and without it r "
        f"is {others.r:.4f}. Check both of its readings for a slip, or take the point again."
    )


def _comparison(calibration: Calibration, odd: outliers.OddPoint) -> str:
    point = calibration.points[odd.position]
    scale, power, unit = (
        (flow.PA_PER_INH2O, 2, " inH2O") if calibration.indicator == "gauge" else (1, 1, "")
    )
    reading, term = point.reading / scale, calibration.terms[odd.position]
    seen = f"the {calibration.indicator} reads {reading:.4g}{unit} at {point.flow_std_m3_min:.3f}"
    if odd.expected <= 0 or term <= 0:
        return f"{seen} m³/min"
    return f"{seen} m³/min, where the others give {reading * (odd.expected / term) ** power:.3g}"


def _repeated_flows(calibration: Calibration) -> str | None:
    different = len(set(_flows(calibration)))
    if different < fit.MIN_POINTS <= len(calibration.points):
        return f"The points hold only {different} different flows. Check for a row entered twice."
    return None


def _against_previous(calibration: Calibration, previous: Calibration) -> str | None:
    """Compare the flows that the two give for the reading in the middle of this one."""
    if previous.indicator != calibration.indicator or previous.method.slope <= 0:
        return f"Calibration {previous.id} is not comparable with this one. Check the file."
    term, old = statistics.fmean(calibration.terms), previous.method
    before = flow.standard_flow(term, old.slope, old.intercept)
    ratio = statistics.fmean(_flows(calibration)) / max(before, 1e-6)
    if abs(ratio - 1) <= 0.07:
        return None
    cause = plausibility.flow_ratio_cause(ratio) or "Look for a leak, or a change to the sampler."
    return f"The flows are {_change(ratio)} those of calibration {previous.id}. {cause}"


def _against_type(calibration: Calibration) -> str | None:
    """With no earlier calibration, compare with what samplers of this size usually draw."""
    flows = _flows(calibration)
    if calibration.indicator == "gauge" and max(calibration.terms) > 5 and max(flows) < 0.6:
        ratio = sum(flows) / sum(calibration.terms) / _TE1000_FLOW_PER_TERM
        cause = plausibility.flow_ratio_cause(ratio, tolerance=0.13)
        if cause and (calibration.orifice or "1000" in calibration.sampler):
            return f"The flows are {_change(ratio)} a Tisch TE-1000's at these readings. {cause}"
    elif calibration.orifice and max(flows) >= 0.6:
        low, high = _TSP_FLOWS_M3_MIN
        if max(flows) < 1.15 * low or min(flows) > 0.95 * high:
            too_low = max(flows) < high
            ratio = plausibility.ONE_LEG_FLOW if too_low else 1.6
            return (
                f"The flows, {min(flows):.2f} to {max(flows):.2f} m³/min, are "
                f"{'low' if too_low else 'high'} for a TSP sampler, which runs at {low} to {high}. "
                f"{plausibility.flow_ratio_cause(ratio)}"
            )
    return None


def _change(ratio: float) -> str:
    return f"{abs(ratio - 1) * 100:.0f} % {'above' if ratio > 1 else 'below'}"
