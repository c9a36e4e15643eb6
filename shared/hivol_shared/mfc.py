"""A thermal mass-flow controller that was calibrated with dry air and is used in moist air.

"L" numbers are the equations of Lee (2000), J. Geophys. Res., paper 2000JD900210. Units are SI,
with flow in m³/min. r is kg of water for each kg of dry air; the paper considers 0 to 0.04.
None of this applies to dried air, to a venturi, or on top of a Webb correction.
"""

from hivol_shared.flow import STANDARD_PRESSURE_PA
from hivol_shared.humidity import WATER_OVER_AIR, dry_air_density

_HEAT = 0.85  # moist air's specific heat is 1 + 0.85 r times dry air's
_FIRST_ORDER = 1 + _HEAT


def apparent_mass_flow(flow_m3_min: float, reference_k: float) -> float:
    """ρ_d Q in kg/s: the dry air that a reading stands for, at the controller's own reference.

    >>> round(apparent_mass_flow(60, 273.15), 4)
    1.2923
    """
    if not flow_m3_min > 0:
        raise ValueError("the controller's flow must be above zero")
    return dry_air_density(reference_k, STANDARD_PRESSURE_PA) * flow_m3_min / 60


def apparent_ratio(mass_kg: float, flow_m3_min: float, seconds: float, reference_k: float) -> float:
    """S = m / (ρ_d Q Δt), in kg for each kg of air (L1). Δt > 0.

    >>> round(apparent_ratio(1.2923, 60, 1, 273.15), 4)
    1.0
    """
    if not seconds > 0:
        raise ValueError("the trapping time must be above zero")
    return mass_kg / (apparent_mass_flow(flow_m3_min, reference_k) * seconds)


def moist_flow(flow: float, r: float) -> float:
    """Q_m = Q R_m / ((1 + 0.85 r) R_d), the moist air's true standard flow (L3).

    >>> round(moist_flow(1.0, 0.04), 4)
    0.9897
    """
    gas_constants = (1 + _checked(r) / WATER_OVER_AIR) / (1 + r)
    return flow * gas_constants / (1 + _HEAT * r)


def moist_mass(flow_m3_min: float, seconds: float, r: float, reference_k: float) -> float:
    """m_m = ρ_d Q Δt / (1 + 0.85 r), the kg of moist air that passed (L4).

    >>> round(moist_mass(60, 1, 0.04, 273.15), 4)
    1.2498
    """
    return apparent_mass_flow(flow_m3_min, reference_k) * seconds / (1 + _HEAT * _checked(r))


def dry_mass(flow_m3_min: float, seconds: float, r: float, reference_k: float) -> float:
    """m_d = m_m / (1 + r), the kg of dry air that passed (L5).

    >>> round(dry_mass(60, 1, 0.04, 273.15), 4)
    1.2017
    """
    return moist_mass(flow_m3_min, seconds, r, reference_k) / (1 + r)


def ratio_factor(r: float) -> float:
    """s / S = (1 + r)(1 + 0.85 r), the true mixing ratio over the apparent one (L6).

    >>> round(ratio_factor(0.04), 5)
    1.07536
    """
    return (1 + _checked(r)) * (1 + _HEAT * r)


def true_flux(apparent_flux: float, ratio: float, evaporation: float, r: float) -> float:
    """f = (1 + 1.85 r) F + 1.85 S E: gradient, eddy accumulation and closed chamber (L8, L14).

    >>> round(true_flux(1.0, 0.1, 2.0, 0.02), 3)
    1.407
    """
    return (1 + _FIRST_ORDER * _checked(r)) * apparent_flux + _FIRST_ORDER * ratio * evaporation


def dynamic_chamber_flux(apparent_flux: float, inlet_ratio: float, evaporation: float) -> float:
    """f = F + 1.85 S E, for a flow-through chamber with traps (L22).

    >>> round(dynamic_chamber_flux(1.0, 0.1, 2.0), 2)
    1.37
    """
    return apparent_flux + _FIRST_ORDER * inlet_ratio * evaporation


def hybrid_chamber_flux(apparent_flux: float, outlet_r: float) -> float:
    """f = F / (1 + 1.85 r_out), where in-line analysers read true ratios (L20, L23).

    >>> round(hybrid_chamber_flux(1.037, 0.02), 3)
    1.0
    """
    return apparent_flux / (1 + _FIRST_ORDER * _checked(outlet_r))


# Each transfer below is in kg of dry air per m² and second. Times the second sample's ratio less
# the first's, it gives the apparent flux F; times the change in r, the evaporation E.


def gradient_transfer(density: float, diffusivity_m2_s: float, separation_m: float) -> float:
    """−ρ_a K / Δz, from the lower sample to the upper (L9). Δz > 0.

    >>> gradient_transfer(1.2, 0.5, 2.0)
    -0.3
    """
    if not (diffusivity_m2_s >= 0 and separation_m > 0):
        raise ValueError("diffusivity must not be negative, and the upper inlet must be higher")
    return -density * diffusivity_m2_s / separation_m


def eddy_accumulation_transfer(density: float, coefficient: float, sigma_w_m_s: float) -> float:
    """b σ_w ρ_a, from the downdraughts' sample to the updraughts'. The paper does not state it.

    >>> eddy_accumulation_transfer(1.2, 0.5, 0.5)
    0.3
    """
    if not (coefficient > 0 and sigma_w_m_s >= 0):
        raise ValueError("the coefficient must be above zero, and sigma-w not negative")
    return coefficient * sigma_w_m_s * density


def closed_transfer(density: float, volume_m3: float, area_m2: float, seconds: float) -> float:
    """ρ_a V / (A Δt), from the earlier sample to the later (L10, L13).

    >>> closed_transfer(1.2, 0.5, 1.0, 600)
    0.001
    """
    if not (volume_m3 > 0 and area_m2 > 0 and seconds > 0):
        raise ValueError("the chamber's volume, area and time must be above zero")
    return density * volume_m3 / (area_m2 * seconds)


def dynamic_transfer(flow_m3_min: float, area_m2: float, reference_k: float) -> float:
    """ρ_d (Q_b + Q₂) / A, from inlet to outlet (L16). For E, divide it by 1 + 1.85 r_out (L20).

    >>> round(dynamic_transfer(60, 2.0, 273.15), 3)
    0.646
    """
    if not area_m2 > 0:
        raise ValueError("the chamber's area must be above zero")
    return apparent_mass_flow(flow_m3_min, reference_k) / area_m2


def _checked(r: float) -> float:
    if not 0 <= r <= 0.2:
        raise ValueError("the water ratio must be 0 to 0.2 kg/kg")
    return r
