"""Rotameter calibration by ASTM D3195/D3195M-10 (2015). Flows keep the unit they are given in."""

from math import sqrt

from hivol_shared.flow import STANDARD_TEMPERATURE_K, density_ratio
from hivol_shared.humidity import vapour_pressure
from hivol_shared.water import saturation_pressure


def added_vapour(meter_k: float, room_k: float, rh_percent: float) -> float:
    """D = e_sat(T_m) − e in Pa, the vapour that the meter's water adds to the air (X1.1).

    Air from a cylinder has a humidity of 0.

    >>> round(added_vapour(295.15, 296.15, 40))
    1521
    """
    return saturation_pressure(meter_k) - vapour_pressure(rh_percent, room_k)


def indicated_flow(
    meter_flow: float, meter_pa: float, vapour_pa: float, meter_k: float, room_k: float
) -> float:
    """Q₁ = Q · (P_m − D) / P_m · T_a / T_m · √(T_a / T_s): the curve's flow (equation 2).

    The practice prints T_d under the root and drops the brackets; this is its appendix's form.

    >>> round(indicated_flow(5.0, 99124.5, 1521, 295.15, 296.15), 4)
    4.9234
    """
    if not (meter_flow >= 0 and meter_pa > max(vapour_pa, 0) and meter_k > 0 and room_k > 0):
        raise ValueError("flow must not be negative, and the meter's pressure must exceed D")
    dried = meter_flow * (meter_pa - vapour_pa) / meter_pa
    return dried * room_k / meter_k * sqrt(room_k / STANDARD_TEMPERATURE_K)


def field_flow(curve_flow: float, temperature_k: float, pressure_pa: float) -> float:
    """Q_std = Q₁ · (T_s P_r) / (T_a P_s) · √(T_s / T_a), at 25 °C and 101.3 kPa (X1.4).

    The temperature and pressure are those in the rotameter while it is used.

    >>> round(field_flow(5.0, 283.15, 90000), 4)
    4.7987
    """
    density = density_ratio(temperature_k, pressure_pa)
    return curve_flow * density * sqrt(STANDARD_TEMPERATURE_K / temperature_k)
