"""From the air and the venturi's Δp to a standard flow, under one calibration.

The board uses this every second, and the host uses it again on each minute's record.
"""

from hivol_shared.compensation import MAX_DP_SHARE, compensated_term
from hivol_shared.flow import density_ratio, gauge_term, tapered_flow
from hivol_shared.water import mole_fraction


class Meter:
    """`calibration` has a "method" line, and may have a "compensated" one with its "beta".

    A line is [slope, intercept, lowest flow, highest flow]. Without `compensate`, or without a
    filter drop, the method's term and line apply.
    """

    def __init__(self, calibration: dict, compensate: bool) -> None:
        self._method = calibration["method"]
        self._compensated = calibration.get("compensated") if compensate else None
        self._beta = calibration.get("beta", 0.0)

    def line(self, filter_drop_pa: float | None) -> list:
        return (
            self._compensated if self._compensated and filter_drop_pa is not None else self._method
        )

    def flow_std_m3_min(
        self,
        dp_pa: float,
        temperature_k: float,
        pressure_pa: float,
        rh_percent: float,
        filter_drop_pa: float | None,
    ) -> float:
        if self._compensated and filter_drop_pa is not None:
            line = self._compensated
            inlet_pa = pressure_pa - filter_drop_pa
            water = mole_fraction(rh_percent, temperature_k, pressure_pa)
            dp_pa = min(dp_pa, 0.99 * MAX_DP_SHARE * inlet_pa)  # a choked throat passes no more
            term = compensated_term(dp_pa, temperature_k, inlet_pa, water, self._beta)
        else:
            line = self._method
            term = gauge_term(dp_pa, density_ratio(temperature_k, pressure_pa))
        return tapered_flow(term, line[0], line[1], line[2])


def meter_for(header: dict) -> Meter:
    """The one that a run was controlled to."""
    return Meter(header["calibration"], header["settings"]["correction"] == "compensated")
