"""The rest of the sampler's arithmetic: recorders, setpoints, volumes, concentrations, checks.

"H" numbers are as in `flow`, which holds the part that the control loop keeps in memory.
"""

from math import sqrt

from hivol_shared.flow import PA_PER_INH2O, STANDARD_TEMPERATURE_K, density_ratio, standard_flow

PA_PER_MMHG = 133.322


def recorder_term(reading: float, density: float) -> float:
    """y = I · √δ, for a chart recorder's reading I ≥ 0 (Tisch TE-5170 operations manual).

    >>> recorder_term(52, 1.0)
    52.0
    """
    if not reading >= 0:
        raise ValueError("a recorder reading must be zero or more")
    return reading * sqrt(density)


def gauge_for_flow(flow_std_m3_min: float, slope: float, intercept: float, density: float) -> float:
    """Δp = (aQ + b)² / δ in Pa, the gauge reading that gives a flow (H11 inverted). aQ + b ≥ 0.

    >>> round(gauge_for_flow(0.225, 35.134, -1.614, 1.00702) / PA_PER_INH2O, 1)
    39.3
    """
    term = slope * flow_std_m3_min + intercept
    if not term >= 0:
        raise ValueError("no gauge reading gives so low a flow with this calibration")
    return term * term / density * PA_PER_INH2O


def recorder_for_flow(
    flow_std_m3_min: float, slope: float, intercept: float, density: float
) -> float:
    """I = (aQ + b) / √δ, the chart reading that gives a flow. aQ + b ≥ 0.

    >>> recorder_for_flow(1.25, 32.0, 2.0, 1.0)
    42.0
    """
    return sqrt(gauge_for_flow(flow_std_m3_min, slope, intercept, density) / PA_PER_INH2O)


def standard_volume(
    volume_m3: float,
    temperature_k: float,
    pressure_pa: float,
    reference_k: float = STANDARD_TEMPERATURE_K,
) -> float:
    """V_std = V · δ, for a volume or a flow (US EPA Compendium Method IO-2.4, section 2.2).

    The method's shortcut 0.39 is 298/760 rounded and reads 0.54 % low, so it is not used.

    >>> standard_volume(300, 298.15, 101325)
    300.0
    """
    return volume_m3 * density_ratio(temperature_k, pressure_pa, reference_k)


def actual_volume(
    volume_std_m3: float,
    temperature_k: float,
    pressure_pa: float,
    reference_k: float = STANDARD_TEMPERATURE_K,
) -> float:
    """V = V_std / δ, the reverse of `standard_volume`.

    >>> actual_volume(300, 298.15, 101325 / 2)
    600.0
    """
    return volume_std_m3 / density_ratio(temperature_k, pressure_pa, reference_k)


def restate(standard_value: float, from_k: float, to_k: float) -> float:
    """A standard volume or flow at another reference temperature: V₂ = V₁ · T₂ / T₁.

    >>> round(restate(324, 298.15, 273.15), 1)
    296.8
    """
    if not (from_k > 0 and to_k > 0):
        raise ValueError("absolute temperatures must be above zero")
    return standard_value * (to_k / from_k)


def actual_term(dp_pa: float, temperature_k: float, pressure_pa: float) -> float:
    """√(Δh · T / p) with Δh in inH₂O and p in mmHg: the flow term of an actual-flow pair.

    >>> round(actual_term(946.5, 293, 99898), 3)
    1.219
    """
    if not (dp_pa >= 0 and temperature_k > 0 and pressure_pa > 0):
        raise ValueError("reading, temperature and pressure must be above zero")
    return sqrt(dp_pa / PA_PER_INH2O * temperature_k / (pressure_pa / PA_PER_MMHG))


def orifice_actual_flow(
    dp_pa: float, temperature_k: float, pressure_pa: float, slope: float, intercept: float
) -> float:
    """Q_a = (√(Δh · T / p) − b) / a in actual m³/min, with Δh in inH₂O and p in mmHg.

    This takes a certificate's second, actual-flow pair, which cannot stand in for the standard one.

    >>> round(orifice_actual_flow(946.5, 293, 99898, 0.92408, -0.00383), 3)
    1.323
    """
    return standard_flow(actual_term(dp_pa, temperature_k, pressure_pa), slope, intercept)


def u_tube_pressure(rise_m: float, fall_m: float) -> float:
    """Δp = ρ g Δh in Pa, where Δh is the sum of both legs of a water manometer (H13).

    >>> round(u_tube_pressure(0.0127, 0.0127), 2)
    249.09
    """
    return 1000.0 * 9.80665 * (rise_m + fall_m)


def concentration(mass: float, volume_m3: float) -> float:
    """C = m / V (H1), in the mass's own unit per m³. V > 0.

    >>> concentration(16200, 324)
    50.0
    """
    if not volume_m3 > 0:
        raise ValueError("a sampled volume must be above zero")
    return mass / volume_m3


def percent_difference(sampler: float, standard: float) -> float:
    """100 · (sampler − standard) / standard, as the US EPA's AQS states a flow check.

    >>> round(percent_difference(16.7, 16.77), 2)
    -0.42
    """
    if not standard > 0:
        raise ValueError("the standard's flow must be above zero")
    return 100 * (sampler - standard) / standard
