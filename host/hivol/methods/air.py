"""The air at a site, and its pressure from a weather report."""

from dataclasses import dataclass

from hivol.methods import plausibility
from hivol_shared import atmosphere, flow
from hivol_shared.flow import STANDARD_TEMPERATURE_K


@dataclass(frozen=True)
class Air:
    """The air at a site. Its elevation, if known, is only used to check the pressure."""

    temperature_k: float
    pressure_pa: float
    elevation_m: float | None = None

    def check(self) -> list[str]:
        return plausibility.conditions(self.temperature_k, self.pressure_pa, self.elevation_m)

    def density(self, reference_k: float = STANDARD_TEMPERATURE_K) -> float:
        return flow.density_ratio(self.temperature_k, self.pressure_pa, reference_k)


@dataclass(frozen=True)
class StationPressure:
    pressure_pa: float
    warnings: list[str]


def station_pressure(
    sea_level_pa: float, elevation_m: float, temperature_k: float
) -> StationPressure:
    """From a weather report's sea-level pressure and the temperature at the site."""
    warnings = _check_report(sea_level_pa, elevation_m) + plausibility.temperature(temperature_k)
    pressure_pa = atmosphere.station_from_sea_level(sea_level_pa, elevation_m, temperature_k)
    return StationPressure(pressure_pa, warnings)


def station_pressure_from_altimeter(setting_pa: float, elevation_m: float) -> StationPressure:
    """From an airport's altimeter setting (QNH), which needs no temperature."""
    warnings = _check_report(setting_pa, elevation_m)
    return StationPressure(atmosphere.station_from_altimeter(setting_pa, elevation_m), warnings)


def _check_report(pressure_pa: float, elevation_m: float) -> list[str]:
    return plausibility.elevation(elevation_m) + plausibility.pressure(pressure_pa, 0)
