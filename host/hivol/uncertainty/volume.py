"""The budget of a run's standard volume."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from hivol.calibration import Calibration
from hivol.uncertainty.assumptions import DEFAULTS, Assumptions
from hivol.uncertainty.budget import Budget, rectangular
from hivol.uncertainty.line import line_budget, orifice_drop_pa
from hivol.uncertainty.subject import Log, Run
from hivol_shared import compensation, water
from hivol_shared.flow import PA_PER_INH2O, ZERO_CELSIUS_K, density_ratio
from hivol_shared.meter import Meter
from hivol_shared.records import Minute

_STEP = 1e-4  # of an input, for its sensitivity
_USUAL_BETA = 0.3  # where the calibration has none; it all but cancels in the bias
_USUAL_RH_PERCENT = 50.0


@dataclass(frozen=True)
class _State:
    """What the meter is given, in the order that it takes them."""

    dp_pa: float
    temperature_k: float
    pressure_pa: float
    rh_percent: float
    filter_drop_pa: float | None

    def flow(self, meter: Meter) -> float:
        return meter.flow_std_m3_min(*vars(self).values())

    def share(self, meter: Meter, name: str, limit: float) -> float:
        """The flow's relative uncertainty when an input is within ± `limit`."""
        step = _STEP * vars(self)[name]
        moved = replace(self, **{name: vars(self)[name] + step})
        return float((moved.flow(meter) / self.flow(meter) - 1) / step * rectangular(limit))

    def physical_term(self, drop_pa: float, beta: float) -> float:
        """What the venturi's true flow is proportional to, behind this drop."""
        inlet_pa = self.pressure_pa - drop_pa
        moisture = water.mole_fraction(self.rh_percent, self.temperature_k, self.pressure_pa)
        dp_pa = min(self.dp_pa, 0.99 * compensation.MAX_DP_SHARE * inlet_pa)
        return compensation.compensated_term(dp_pa, self.temperature_k, inlet_pa, moisture, beta)


def volume_budget(
    run: Run, minutes: Log, calibration: Calibration, assumptions: Assumptions = DEFAULTS
) -> Budget:
    """In standard m³ at the run's reference. A run that sampled nothing has no components."""
    if not (run.volume_std_m3 and run.sampled_s):
        return Budget(run.volume_std_m3, {})
    sampled = [minute for minute in minutes.records if minute.sampled_ms and minute.dp_pa]
    state = _mean_state(sampled) if sampled else _inferred_state(run, calibration)
    compensated = run.correction == "compensated"
    line = line_budget(calibration, run.flow_at_25_c, assumptions, compensated)
    shares = {name: amount / line.value for name, amount in line.components.items()}
    shares |= _sensors(run, state, calibration.lines.meter(run.correction), assumptions)
    shares |= _time(run, assumptions)
    shares["filter_load"] = _filter_load(run, sampled, state, calibration, assumptions)
    return Budget.of_shares(run.volume_std_m3, shares)


def _mean_state(minutes: Sequence[Minute]) -> _State:
    def mean(name: str) -> float | None:
        pairs = [(getattr(minute, name), minute.sampled_ms) for minute in minutes]
        weight = sum(ms for value, ms in pairs if value is not None)
        return math.fsum((value or 0) * ms for value, ms in pairs) / weight if weight else None

    dp_pa, kelvin, pascal, rh, drop_pa = map(mean, _State.__dataclass_fields__)
    return _State(dp_pa or 0, kelvin or 0, pascal or 0, rh or 0, drop_pa)


def _inferred_state(run: Run, calibration: Calibration) -> _State:
    """For a run whose minute records are gone."""
    kelvin = (run.temperature_mean_c or 0) + ZERO_CELSIUS_K
    pascal = 100 * (run.pressure_mean_hpa or 1013.25)
    fit, flow = calibration.method, run.flow_at_25_c
    lowest = max(flow, fit.flow_min_m3_min)
    term = (fit.slope * lowest + fit.intercept) * flow / lowest
    dp_pa = term**2 / density_ratio(kelvin, pascal) * PA_PER_INH2O
    return _State(dp_pa, kelvin, pascal, _USUAL_RH_PERCENT, None)


def _sensors(run: Run, state: _State, meter: Meter, given: Assumptions) -> dict[str, float]:
    def limit(flag: str, usual: float, substituted: float) -> float:
        lost = run.substituted_s / run.sampled_s if flag in run.flags else 0
        return math.hypot(usual, substituted * lost)

    dp_pa = math.hypot(given.dp_pa, state.dp_pa * given.dp_percent / 100)
    kelvin = limit("temperature_substituted", given.temperature_k, given.substituted_k)
    pascal = limit("pressure_substituted", given.pressure_pa, given.substituted_pa)
    return {
        "dp": state.share(meter, "dp_pa", dp_pa),
        "temperature": state.share(meter, "temperature_k", kelvin),
        "pressure": state.share(meter, "pressure_pa", pascal),
    }


def _time(run: Run, given: Assumptions) -> dict[str, float]:
    """Every start errs the same way, and so does every outage, so their limits add up."""
    starts = sum(zero is not None for zero in run.dp_zeros_pa) + run.outage_count
    edges_s = starts * given.start_s + run.outage_count * given.outage_s
    return {
        "time": rectangular(math.hypot(edges_s / run.sampled_s, given.clock_ppm / 1e6)),
        "gaps": rectangular(given.gap_percent / 100) * run.estimated_s / run.sampled_s,
    }


def _filter_load(
    run: Run,
    minutes: Sequence[Minute],
    state: _State,
    calibration: Calibration,
    given: Assumptions,
) -> float:
    """The bias is not corrected, so its root mean square stands as its uncertainty."""
    drops_pa = (1000 * given.filter_min_kpa, 1000 * given.filter_max_kpa)
    if state.filter_drop_pa is not None:
        drops_pa = (state.filter_drop_pa, state.filter_drop_pa)
    low, high = (_bias(state, drop, run.flow_at_25_c, calibration, given) for drop in drops_pa)
    return _method_share(run, minutes) * math.hypot((low + high) / 2, rectangular((high - low) / 2))


def _bias(
    state: _State, drop_pa: float, flow: float, calibration: Calibration, given: Assumptions
) -> float:
    """The method reports the flow that gave the same flow term on the day of the calibration.

    There the air's moisture acted on orifice and venturi alike, so the line is that of dry air.
    """
    kelvin = calibration.temperature_k or state.temperature_k
    pascal = calibration.pressure_pa or state.pressure_pa
    denser = density_ratio(state.temperature_k, state.pressure_pa) / density_ratio(kelvin, pascal)
    then, beta = _State(state.dp_pa * denser, kelvin, pascal, 0, None), calibration.beta
    reported = then.physical_term(orifice_drop_pa(calibration, flow, given), beta or _USUAL_BETA)
    return 1 - state.physical_term(drop_pa, beta or _USUAL_BETA) / reported


def _method_share(run: Run, minutes: Sequence[Minute]) -> float:
    """How much of the run was totalled by the method's flow term."""
    if run.correction != "compensated":
        return 1.0
    if not minutes:
        return float("inlet_lost" in run.flags)
    without_ms = sum(minute.sampled_ms for minute in minutes if minute.filter_drop_pa is None)
    return float(without_ms / sum(minute.sampled_ms for minute in minutes))
