"""Station pressure from what a weather report gives, for elevations of −500 to 9000 m."""

from math import exp

from hivol_shared.flow import STANDARD_PRESSURE_PA

DRY_AIR_J_KG_K = 287.055
GRAVITY_M_S2 = 9.80665
LAPSE_K_M = 0.0065
_SEA_LEVEL_K = 288.15
_EXPONENT = 0.190284  # R · lapse rate / g


def standard_pressure(elevation_m: float) -> float:
    """p = p₀ (1 − 0.0065 z / 288.15)^5.2559 in Pa: the US Standard Atmosphere, 1976.

    >>> round(standard_pressure(1600), -1)
    83520.0
    """
    _check(elevation_m, STANDARD_PRESSURE_PA)
    return STANDARD_PRESSURE_PA * (1 - LAPSE_K_M * elevation_m / _SEA_LEVEL_K) ** 5.2559


def station_from_sea_level(sea_level_pa: float, elevation_m: float, temperature_k: float) -> float:
    """p = p_sl · exp(−g z / (R T̄)) in Pa: the hypsometric equation.

    T̄ is the mean of an imagined column of air below the station, 6.5 K warmer for each km down.

    >>> round(station_from_sea_level(101325, 1600, 293.15), -1)
    84360.0
    """
    _check(elevation_m, sea_level_pa)
    if not temperature_k > 150:
        raise ValueError("the air's temperature must be above 150 K")
    column_k = temperature_k + LAPSE_K_M * elevation_m / 2
    return sea_level_pa * exp(-GRAVITY_M_S2 * elevation_m / (DRY_AIR_J_KG_K * column_k))


def station_from_altimeter(setting_pa: float, elevation_m: float) -> float:
    """p = (Aⁿ − p₀ⁿ · 0.0065 z / 288)^(1/n) + 30 Pa with n = 0.190284, from an airport's QNH.

    Smithsonian Meteorological Tables (1951), as given in the documentation of MetPy.

    >>> round(station_from_altimeter(101325, 1600), -1)
    83550.0
    """
    _check(elevation_m, setting_pa)
    base = (setting_pa / STANDARD_PRESSURE_PA) ** _EXPONENT - LAPSE_K_M * elevation_m / 288
    return STANDARD_PRESSURE_PA * base ** (1 / _EXPONENT) + 30


def _check(elevation_m: float, pressure_pa: float) -> None:
    if not (-500 <= elevation_m <= 9000 and pressure_pa > 1000):
        raise ValueError("elevation must be -500 to 9000 m, and pressure above 1000 Pa")
