"""From the air and the venturi's Δp to a standard flow, under one calibration.

The board uses this every second, and the host uses it again on each minute's record.
"""

from collections import namedtuple

from hivol_shared.compensation import MAX_DP_SHARE, compensated_term
from hivol_shared.flow import density_ratio, gauge_term, tapered_flow
from hivol_shared.water import mole_fraction

RANGE_SLACK = 0.01  # a setpoint at the very end of the calibrated range is still inside it
_Fields = namedtuple("_Fields", ("slope", "intercept", "flow_min_m3_min", "flow_max_m3_min"))


class FlowLine(_Fields):
    """y = slope · Q + intercept, and the flows between which it holds. It is stored as a list."""

    def term(self, flow_m3_min: float) -> float:
        """The flow term y at a flow.

        >>> round(FlowLine(35.134, -1.614, 0.2, 0.284).term(0.225), 3)
        6.291
        """
        return self.slope * flow_m3_min + self.intercept

    def covers(self, flow_m3_min: float, margin: float = RANGE_SLACK) -> bool:
        """Whether a flow is in the calibrated range, or within this share of an end."""
        low, high = self.flow_min_m3_min, self.flow_max_m3_min
        return low * (1 - margin) <= flow_m3_min <= high * (1 + margin)


class Meter:
    """`calibration` has a "method" line, and may have a "compensated" one with its "beta".

    Without `compensate`, or without a filter drop, the method's term and line apply.
    """

    def __init__(self, calibration: dict, compensate: bool) -> None:
        compensated = calibration.get("compensated") if compensate else None
        self._calibration = calibration
        self._method = FlowLine(*calibration["method"])
        self._compensated = FlowLine(*compensated) if compensated else None
        self._beta = calibration.get("beta", 0.0)

    def correction(self, filter_drop_pa: float | None) -> str:
        """The flow term that applies: "method" or "compensated"."""
        return "method" if self.line_for(filter_drop_pa) is self._method else "compensated"

    def line_for(self, filter_drop_pa: float | None) -> FlowLine:
        return self._method if filter_drop_pa is None else self._compensated or self._method

    def line(self, filter_drop_pa: float | None) -> list:
        """That line as it is stored."""
        return self._calibration[self.correction(filter_drop_pa)]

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
        return tapered_flow(term, line.slope, line.intercept, line.flow_min_m3_min)


def meter_for(header: dict) -> Meter:
    """The one that a run was controlled to."""
    return Meter(header["calibration"], header["settings"]["correction"] == "compensated")
