"""The flow term of a venturi that sits behind a filter, in compressible, moist air."""

from math import sqrt

from hivol_shared.flow import density_ratio, gauge_term

_EXPONENT = 2 / 7  # (κ − 1) / κ for air, whose κ is 1.4
MAX_DP_SHARE = 0.45  # of the inlet's pressure: the throat chokes at 0.47


def expansibility(dp_pa: float, inlet_pa: float, beta: float) -> float:
    """ε of a nozzle or venturi with throat-to-pipe ratio β (ISO 5167-3).

    ε² = [κ τ^(2/κ) / (κ − 1)] [(1 − β⁴) / (1 − β⁴ τ^(2/κ))] [(1 − τ^((κ−1)/κ)) / (1 − τ)]
    with τ = 1 − Δp / p₁. The standard vouches for τ ≥ 0.75; the theory holds until choking.

    >>> round(expansibility(10000, 95000, 0.3), 6)
    0.941368
    """
    u = dp_pa / inlet_pa
    if not 0 <= u <= MAX_DP_SHARE:
        raise ValueError("the pressure difference must be 0 to 45 % of the inlet's pressure")
    if u < 0.05:  # the last bracket tends to 0/0, so take its series
        last = 1 + u * (5 / 14 + u * (10 / 49 + u * 95 / 686))
    else:
        last = (1 - (1 - u) ** _EXPONENT) / (u * _EXPONENT)
    thinning = (1 - u) ** (2 / 1.4)
    return sqrt(thinning * (1 - beta**4) / (1 - beta**4 * thinning) * last)


def humidity_factor(water_fraction: float) -> float:
    """1 / √(1 − 0.378 x). Moist air is lighter, so the same Δp passes more of it.

    >>> round(humidity_factor(0.03), 4)
    1.0057
    """
    return 1 / sqrt(1 - 0.378 * water_fraction)


def compensated_term(
    dp_pa: float, temperature_k: float, inlet_pa: float, water_fraction: float, beta: float
) -> float:
    """y = ε √(Δp (p₁ / p₀)(T₀ / T) / (1 − 0.378 x)), with Δp in inH₂O.

    >>> round(compensated_term(10000, 298.15, 95000, 0.0, 0.3), 3)
    5.775
    """
    term = gauge_term(dp_pa, density_ratio(temperature_k, inlet_pa))
    return expansibility(dp_pa, inlet_pa, beta) * term * humidity_factor(water_fraction)
