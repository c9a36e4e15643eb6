"""Water vapour in air. Humidity is against liquid water, also below 0 °C, as sensors report it."""

from math import exp, log


def saturation_pressure(temperature_k: float) -> float:
    """Saturation vapour pressure over liquid water in Pa, from 173.15 to 373.15 K.

    Hyland and Wexler (1983), as given in the ASHRAE Handbook, Fundamentals. They fitted it
    above 0 °C; below, it is an extrapolation to supercooled water.

    >>> round(saturation_pressure(293.15), 1)
    2338.8
    """
    t = temperature_k
    if not 173.15 <= t <= 373.15:
        raise ValueError("saturation pressure is known from -100 to 100 C")
    polynomial = 1.3914993 + t * (-4.8640239e-2 + t * (4.1764768e-5 - t * 1.4452093e-8))
    return exp(-5800.2206 / t + polynomial + 6.5459673 * log(t))


def mole_fraction(rh_percent: float, temperature_k: float, pressure_pa: float) -> float:
    """x = RH · e_sat / p, the share of the air's molecules that are water. RH is 0 to 100 %.

    >>> round(mole_fraction(50.77, 293.15, 99980), 4)
    0.0119
    """
    if not (0 <= rh_percent <= 100 and pressure_pa > 0):
        raise ValueError("humidity must be 0 to 100 %, and pressure above zero")
    return rh_percent / 100 * saturation_pressure(temperature_k) / pressure_pa
