"""Values that are valid and probably wrong: the mistakes that give believable results.

Each check returns its warnings, or raises InputError for what cannot be right. None repairs a
value. The limits are rules of thumb, listed in docs/worksheets.md.
"""

import math

from hivol import units
from hivol.basis import Basis
from hivol.errors import InputError
from hivol.methods.line_basis import line_basis as line_basis
from hivol.methods.usual import is_within
from hivol_shared import atmosphere
from hivol_shared.flow import PA_PER_INH2O, STANDARD_PRESSURE_PA, ZERO_CELSIUS_K

MAX_GAUGE_INH2O = 138.0
MAX_MANOMETER_INH2O = 36.0
MAX_FLOW_M3_MIN = 4.0
PRESSURE_RATIOS = (0.6, 1.0)
# An orifice's actual-flow slope over its standard one, and what one leg of a U-tube does to a flow.
ACTUAL_OVER_STANDARD_SLOPE = math.sqrt(298 / 760)
ONE_LEG_FLOW = math.sqrt(0.5)
# Usual standard slopes: orifices for TSP and PM10 samplers, and for PUF samplers.
_STANDARD_SLOPES = ((1.42, 2.2), (9.0, 11.0))
_SEA_LEVEL_REPORTS_PA = (96e3, 105.5e3)


def temperature(temperature_k: float, indoors: bool = False) -> list[str]:
    celsius = temperature_k - ZERO_CELSIUS_K
    low, high = (10, 35) if indoors else (-50, 42)
    if low <= round(celsius, 6) <= high:
        return []
    size, place = "high" if celsius > high else "low", "a laboratory" if indoors else "outdoor air"
    verdict = f"{size} for {place}. {_temperature_hint(temperature_k, low, high)}"
    if not -90 <= round(celsius, 6) <= 60:
        raise InputError(f"{celsius:.4g} °C is too {verdict}")
    return [f"{celsius:.4g} °C is very {verdict}"]


def _temperature_hint(temperature_k: float, low_c: float, high_c: float) -> str:
    """Another unit in which the same digits are a usual temperature."""
    for typed, meant in ("CF", "FC", "CK", "FK", "KC"):
        number = units.from_internal(temperature_k, "temperature", typed)
        celsius = {"C": number, "F": (number - 32) / 1.8, "K": number - ZERO_CELSIUS_K}[meant]
        if low_c <= celsius <= high_c and _is_as_typed(number):
            return f"If the thermometer read {number:.4g} {meant}, write that unit."
    return "Check the value and its unit."


def elevation(elevation_m: float) -> list[str]:
    if not -500 <= elevation_m <= 6500:
        raise InputError(
            f"An elevation of {elevation_m:g} m is outside −500 to 6500 m. Check its unit."
        )
    return []


def pressure(pressure_pa: float, elevation_m: float | None = None) -> list[str]:
    """A barometric pressure at the site, against its elevation if that is known."""
    if not 40e3 <= pressure_pa <= 112e3:
        raise InputError(
            f"{_both_units(pressure_pa)} is not a barometric pressure. "
            f"{_pressure_hint(pressure_pa, STANDARD_PRESSURE_PA, 0.3)}"
        )
    if elevation_m is not None:
        return elevation(elevation_m) + _pressure_at(pressure_pa, elevation_m)
    if 72e3 <= pressure_pa <= 78.5e3:
        return [
            f"{_both_units(pressure_pa)} is right only above 2000 m. "
            f"{_pressure_hint(pressure_pa, STANDARD_PRESSURE_PA, 0.1)} "
            "At a high site, give its elevation."
        ]
    return []


def _pressure_at(pressure_pa: float, elevation_m: float) -> list[str]:
    usual_pa = atmosphere.standard_pressure(elevation_m)
    ratio = pressure_pa / usual_pa
    seen = f"at {elevation_m:.0f} m, where {usual_pa / 100:.0f} hPa is usual"
    if ratio > 1.03 and elevation_m > 100 and is_within(pressure_pa, _SEA_LEVEL_REPORTS_PA):
        message = (
            f"{_both_units(pressure_pa)} looks like a sea-level pressure: the site is {seen}. "
            "Use a barometer on site, or convert the report with `hivol calc station-pressure`."
        )
    elif abs(ratio - 1) > 0.06:
        hint = _pressure_hint(pressure_pa, usual_pa, 0.06)
        message = f"{_both_units(pressure_pa)} is not believable {seen}. {hint}"
    else:
        return []
    if not 0.85 <= ratio <= 1.08:
        raise InputError(message)
    return [message]


def _pressure_hint(pressure_pa: float, usual_pa: float, tolerance: float) -> str:
    """The nearest to a usual pressure that the same digits give in another unit."""
    names = ("mmHg", "hPa", "inHg", "kPa", "Pa")
    numbers = [units.from_internal(pressure_pa, "pressure", typed) for typed in names]
    scales = units.KINDS["pressure"].scales
    typed = list(filter(_is_as_typed, numbers))
    miss, number, meant = min(
        (abs(number * scales[meant] / usual_pa - 1), number, meant)
        for number in typed or numbers
        for meant in names
    )
    if miss > tolerance or math.isclose(number * scales[meant], pressure_pa):
        return "Check the value and its unit."
    return f"If the barometer read {number:.6g} {meant}, write that unit."


def _is_as_typed(number: float) -> bool:
    """Digits as they were typed are few; those of a conversion run on."""
    return math.isclose(number, float(f"{number:.6g}"), abs_tol=1e-9)


def _both_units(pressure_pa: float) -> str:
    mercury = units.from_internal(pressure_pa, "pressure", "mmHg")
    return f"{pressure_pa / 100:.5g} hPa ({mercury:.4g} mmHg)"


def conditions(
    temperature_k: float, pressure_pa: float, elevation_m: float | None = None
) -> list[str]:
    return temperature(temperature_k) + pressure(pressure_pa, elevation_m)


def humidity(rh_percent: float) -> list[str]:
    if not 0 <= rh_percent <= 100:
        raise InputError(f"A humidity of {rh_percent:g} % is outside 0 to 100 %. Check the value.")
    if 0 < rh_percent <= 1:
        return [
            f"A humidity of {rh_percent:g} % is very dry. "
            f"If it is {100 * rh_percent:g} %, write that number."
        ]
    return []


def gauge(dp_pa: float) -> list[str]:
    return _reading(dp_pa, MAX_GAUGE_INH2O, "a sampler's gauge")


def manometer(dp_pa: float) -> list[str]:
    return _reading(dp_pa, MAX_MANOMETER_INH2O, "an orifice's manometer")


def _reading(dp_pa: float, limit_inh2o: float, instrument: str) -> list[str]:
    inches = dp_pa / PA_PER_INH2O
    if not 0 <= inches <= limit_inh2o:
        raise InputError(
            f"{inches:.4g} inH2O is outside the 0 to {limit_inh2o:g} inH2O of {instrument}. "
            "Check the reading and its unit, and that two readings are not swapped."
        )
    return []


def pressure_ratio(ratio: float) -> list[str]:
    """A critical venturi's Po/Pa."""
    if not is_within(ratio, PRESSURE_RATIOS):
        low, high = PRESSURE_RATIOS
        raise InputError(
            f"A pressure ratio of {ratio:.4g} is outside the {low:g} to {high:g} that a filter can "
            "give. Check the value and its unit."
        )
    return []


def sampler_flow(flow_m3_min: float) -> list[str]:
    if not 0 < flow_m3_min <= MAX_FLOW_M3_MIN:
        raise InputError(
            f"{flow_m3_min:.4g} m³/min is outside the 0 to {MAX_FLOW_M3_MIN:g} m³/min of a "
            "sampler. Check the value and its unit, that two readings are not swapped, and that "
            "a slope is the sampler's own."
        )
    return []


def line(slope: float, intercept: float) -> list[str]:
    """A slope and an intercept that were typed in."""
    if not (math.isfinite(slope) and math.isfinite(intercept) and slope > 0):
        raise InputError(
            f"Slope {slope:g} and intercept {intercept:g} cannot be a calibration: the slope "
            "must be above zero. Copy them again, and check that they are not swapped."
        )
    if max(slope, abs(intercept)) >= 1000:
        raise InputError(
            f"Slope {slope:g} and intercept {intercept:g} are too large for flows in m³/min. "
            "Check their decimal marks."
        )
    if abs(intercept) > slope:
        return [f"The intercept {intercept:g} outweighs the slope {slope:g}. Are they swapped?"]
    return []


def orifice_pair(
    slope: float, intercept: float, actual: bool = False, option: str = "--orifice-basis {}"
) -> list[str]:
    """A certificate has two pairs. The wrong one puts every flow out by a factor of 1.6.

    `option` shows how the user says which pair it is.
    """
    warnings = line(slope, intercept)
    factor = ACTUAL_OVER_STANDARD_SLOPE
    as_standard, as_other = (slope / factor, slope) if actual else (slope, slope / factor)
    if is_standard_slope(as_other) and not is_standard_slope(as_standard):
        wanted, other = ("Qa", "standard") if actual else ("Qstd", "actual")
        warnings.append(
            f"The orifice's slope {slope:g} looks like its certificate's {other}-flow slope, "
            f"which would put the flow {'37 % low' if actual else '60 % high'}. "
            f"Check that slope and intercept are the pair marked {wanted}, or give "
            f"{option.format(other)}."
        )
    return warnings


def is_standard_slope(standard_slope: float) -> bool:
    """Whether the Qstd slope of an orifice is usually about this."""
    return any(is_within(standard_slope, limits) for limits in _STANDARD_SLOPES)


def flow_ratio_cause(ratio: float, tolerance: float = 0.08, pair: Basis = "standard") -> str | None:
    """The mistake with an orifice that would make flows this many times what they should be.

    `pair` is the one of its certificate that the slope and intercept were taken for.
    """
    causes = {
        ONE_LEG_FLOW: "Reading one leg of the U-tube does that: the reading is both legs added up."
    }
    if pair == "actual":
        wrong = "The certificate's standard-flow pair does that: use the pair marked Qa."
        causes[ACTUAL_OVER_STANDARD_SLOPE] = wrong
    else:
        wrong = "The certificate's actual-flow pair does that: use the pair marked Qstd."
        causes[1 / ACTUAL_OVER_STANDARD_SLOPE] = wrong
    miss, cause = min((abs(ratio / effect - 1), cause) for effect, cause in causes.items())
    return cause if miss <= tolerance else None
