"""Moist air by mass: vapour pressure, the water ratio, and the density of the dry part."""

from hivol_shared.atmosphere import DRY_AIR_J_KG_K
from hivol_shared.water import saturation_pressure

WATER_OVER_AIR = 0.622  # their molar masses


def vapour_pressure(rh_percent: float, temperature_k: float) -> float:
    """e = RH · e_sat(T) in Pa, for 0 to 100 %. From a dew point, e is e_sat(dew point).

    >>> round(vapour_pressure(50, 293.15), 1)
    1169.4
    """
    if not 0 <= rh_percent <= 100:
        raise ValueError("humidity must be 0 to 100 %")
    return rh_percent / 100 * saturation_pressure(temperature_k)


def water_ratio(vapour_pa: float, pressure_pa: float) -> float:
    """r = 0.622 e / (p − e), in kg of water for each kg of dry air. 0 ≤ e < p.

    >>> round(water_ratio(2338.8, 101325), 5)
    0.0147
    """
    if not 0 <= vapour_pa < pressure_pa:
        raise ValueError("vapour pressure must be from zero up to the air's pressure")
    return WATER_OVER_AIR * vapour_pa / (pressure_pa - vapour_pa)


def dry_air_density(temperature_k: float, pressure_pa: float, ratio: float = 0.0) -> float:
    """ρ = (p − e) / (R_d T) in kg/m³: the dry air in a cubic metre whose water ratio is r ≥ 0.

    >>> round(dry_air_density(273.15, 101325), 4)
    1.2923
    """
    if not (temperature_k > 0 and pressure_pa > 0 and ratio >= 0):
        raise ValueError("temperature and pressure must be above zero, and water not negative")
    return pressure_pa / (1 + ratio / WATER_OVER_AIR) / (DRY_AIR_J_KG_K * temperature_k)
