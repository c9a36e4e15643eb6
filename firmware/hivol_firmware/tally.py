"""Adds the readings of one minute up into its record."""

from math import sqrt

from micropython import const

from hivol_shared import records

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.outputs import Outputs
    from hivol_firmware.sensors import Air
    from hivol_shared.meter import Meter

_RANGE_SLACK = const(0.01)  # a setpoint at the very end of the calibrated range is still inside it


class Tally:
    """Time in which no air moves is not sampled time, and weighs nothing in the means."""

    def __init__(self, number: int, air: "Air", outputs: "Outputs", meter: "Meter") -> None:
        self._air = air
        self._outputs = outputs
        self._meter = meter
        self.number = number
        self.is_empty = True
        self.sampled_ms = 0
        self.volume_ul = 0
        self._root_dp = self._kelvin = self._pascal = self._drop = 0.0
        self._has_drop = False
        self._estimated_ms = self._tapered_ms = self._flags = 0

    def add(self, dt_ms: int, flow: float, dp_pa: float, drop_pa: float | None, flags: int) -> None:
        air = self._air
        self.is_empty = False
        self._flags |= flags
        if not flow:
            return
        self.sampled_ms += dt_ms
        self.volume_ul += round(flow * dt_ms * (1e9 / 60000))
        self._root_dp += sqrt(dp_pa) * dt_ms
        self._kelvin += air.temperature_k * dt_ms
        self._pascal += air.pressure_pa * dt_ms
        if drop_pa is not None:
            self._has_drop = True
            self._drop += drop_pa * dt_ms
        if air.dp_pa is None:
            self._estimated_ms += dt_ms
        if flow < self._meter.line(drop_pa)[2]:
            self._tapered_ms += dt_ms

    def record(self) -> records.Minute:
        air, ms = self._air, self.sampled_ms
        drop_pa = self._drop / ms if self._has_drop else None
        return records.Minute(
            self.number,
            min(ms, 0xFFFF),
            (self.volume_ul + 500) // 1000,
            (self._root_dp / ms) ** 2 if ms else 0,
            self._kelvin / ms if ms else air.temperature_k,
            self._pascal / ms if ms else air.pressure_pa,
            air.rh_percent,
            drop_pa,
            self._outputs.valve,
            (self._estimated_ms + 500) // 1000,
            (self._tapered_ms + 999) // 1000,
            self._flags | (records.OUTSIDE_CALIBRATION if self._is_outside(drop_pa) else 0),
        )

    def _is_outside(self, drop_pa: float | None) -> bool:
        if not self.sampled_ms or self._flags & records.STARTING:
            return False
        flow = self.volume_ul / self.sampled_ms * (60000 / 1e9)
        line = self._meter.line(drop_pa)
        return not line[2] * (1 - _RANGE_SLACK) <= flow <= line[3] * (1 + _RANGE_SLACK)
