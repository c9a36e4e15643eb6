"""A mixing ratio measured through a thermal mass-flow controller, corrected after Lee (2000)."""

from dataclasses import dataclass

from hivol.errors import InputError
from hivol.methods import plausibility
from hivol_shared import humidity, mfc, water
from hivol_shared.flow import ZERO_CELSIUS_K

MAX_WATER_RATIO = 0.2
_USUAL_WATER_RATIO = 0.04  # the top of the paper's range


class Missing(InputError):
    """An input was not given. In a table, it may be there under another name."""


@dataclass(frozen=True)
class Moisture:
    """The water in some air: a ratio in kg/kg, a humidity, or a dew point. Give one of them."""

    water_ratio: float | None = None
    rh_percent: float | None = None
    dew_point_k: float | None = None
    temperature_k: float | None = None
    pressure_pa: float | None = None
    elevation_m: float | None = None

    def resolve(self) -> tuple[float, list[str]]:
        """The water ratio, and the warnings about it."""
        sources = (self.water_ratio, self.rh_percent, self.dew_point_k)
        if (count := sum(source is not None for source in sources)) != 1:
            raise (InputError if count else Missing)(
                f"The air's water is given {'more than once' if count else 'nowhere'}. Give one "
                "of water ratio, rh and dew point; or --dried, if the air was dried."
            )
        ratio, warnings = self._measured() if self.water_ratio is None else (self.water_ratio, [])
        return ratio, warnings + check_water_ratio(ratio)

    def _measured(self) -> tuple[float, list[str]]:
        pressure_pa = needed(self.pressure_pa, "pressure", "A water ratio")
        warnings = plausibility.pressure(pressure_pa, self.elevation_m)
        if self.temperature_k is not None:
            warnings += plausibility.temperature(self.temperature_k)
        if self.rh_percent is None:
            vapour_pa = self._at_dew_point(needed(self.dew_point_k, "dew point", "A water ratio"))
        else:
            warnings += plausibility.humidity(self.rh_percent)
            temperature_k = needed(self.temperature_k, "temperature", "A water ratio from rh")
            vapour_pa = humidity.vapour_pressure(self.rh_percent, temperature_k)
        return humidity.water_ratio(vapour_pa, pressure_pa), warnings

    def _at_dew_point(self, dew_point_k: float) -> float:
        celsius = dew_point_k - ZERO_CELSIUS_K
        if not -99 <= celsius <= 60 or dew_point_k > (self.temperature_k or 400) + 0.5:
            raise InputError(
                f"A dew point of {celsius:.4g} °C is above the air's temperature, or outside "
                "−99 to 60 °C. Check its unit, and that the two are not swapped."
            )
        return water.saturation_pressure(dew_point_k)


@dataclass(frozen=True)
class Correction:
    value: float  # in the unit of the apparent value
    apparent_value: float
    factor: float
    water_ratio: float
    warnings: list[str]


def correct(apparent_value: float, moisture: Moisture | None) -> Correction:
    """A true mixing ratio from an apparent one, in any unit. `moisture` is None for dried air.

    A concentration per standard volume on the controller becomes one per that of dry air.
    """
    ratio, warnings = moisture.resolve() if moisture else (0.0, [])
    factor = mfc.ratio_factor(ratio)
    return Correction(apparent_value * factor, apparent_value, factor, ratio, warnings)


def trapped_ratio(
    mass_kg: float, flow_m3_min: float, duration_s: float, reference_k: float = ZERO_CELSIUS_K
) -> float:
    """The apparent mixing ratio in kg/kg. `reference_k` is the controller's own standard."""
    if not (flow_m3_min > 0 and duration_s > 0):
        raise InputError("A trap's flow and time must be above zero. Check both values.")
    return check_ratio(mfc.apparent_ratio(mass_kg, flow_m3_min, duration_s, reference_k))


def check_ratio(ratio: float) -> float:
    if not abs(ratio) <= 0.1:
        raise InputError(
            f"A mixing ratio of {ratio:g} kg/kg is not a trace gas's. A bare number is in kg/kg: "
            "write its unit, as in 2.1pg/g, and check those of a trap's mass and flow."
        )
    return ratio


def check_water_ratio(ratio: float) -> list[str]:
    if not 0 <= ratio <= MAX_WATER_RATIO:
        raise InputError(
            f"A water ratio of {ratio:.4g} kg/kg is outside 0 to {MAX_WATER_RATIO}. A bare number "
            "is in kg/kg: write 20g/kg or 0.02."
        )
    if ratio > _USUAL_WATER_RATIO:
        return [
            f"A water ratio of {ratio:.3g} kg/kg is above the {_USUAL_WATER_RATIO} of the most "
            "humid outdoor air. Check the values and their units."
        ]
    return []


def needed(value: float | None, name: str, purpose: str) -> float:
    if value is None:
        option = name.replace(" ", "-")
        raise Missing(f"{purpose} needs the {name}. Give --{option}, or a `{name}` column.")
    return value
