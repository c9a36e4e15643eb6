"""One stretch of sampling, from the blower's start: measure the flow, hold it, watch it."""

from micropython import const

from hivol_firmware.controller import Controller
from hivol_firmware.monitor import Monitor
from hivol_shared import records

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.sensors import Air
    from hivol_firmware.tally import Tally
    from hivol_firmware.wiring import Board
    from hivol_shared.meter import Meter

_STARTING_MS = const(30000)
_AT_LIMIT_MS = const(30000)
_LEAST_DROP_PA = const(150)
_MAX_DROP_SHARE = const(0.6)  # of the barometer's reading: no blower pulls more


class Regulator:
    """`zero` is the Δp and the filter drop that the sensors read with the blower off."""

    def __init__(
        self, board: "Board", air: "Air", meter: "Meter", setpoint: float, zero: list
    ) -> None:
        self._outputs = board.outputs
        self._air = air
        self._meter = meter
        self._setpoint = setpoint
        self._zero_dp_pa = zero[0]
        self._zero_drop_pa = zero[1] or 0.0  # unmeasured, it is still under 100 Pa
        self._age_ms = 0
        self._at_limit_ms = 0
        self._usual_dp_pa = 0.0
        self.controller = Controller(board.outputs.valve, board.profile["valve"]["stroke_s"])
        self.monitor = Monitor()
        self.drop_pa: float | None = None
        self.flow_std_m3_min = 0.0
        self.flags = 0

    def measure(self, dt_ms: int, minute: "Tally") -> None:
        """Take the air's latest reading to stand for the `dt_ms` before it."""
        air = self._air
        self._age_ms += dt_ms
        if air.inlet:
            self._measure_drop(minute)
        if air.dp_pa is None:
            dp_pa = self._usual_dp_pa
        else:
            dp_pa = air.dp_pa - self._zero_dp_pa
            self._usual_dp_pa += 0.3 * (dp_pa - self._usual_dp_pa)
        if dp_pa < air.floor_pa:
            dp_pa = 0.0
        flow = self.flow_std_m3_min = self._meter.flow_std_m3_min(
            dp_pa, air.temperature_k, air.pressure_pa, air.rh_percent, self.drop_pa
        )
        self.flags = air.substituted
        if self._age_ms <= _STARTING_MS:
            self.flags |= records.STARTING
        if self.monitor.flow_off:
            self.flags |= records.FLOW_OFF
        if self._at_limit_ms >= _AT_LIMIT_MS:
            self.flags |= records.VALVE_AT_LIMIT
        minute.add(dt_ms, flow, dp_pa, self.drop_pa, self.flags)

    def drive(self, dt_ms: int) -> None:
        """Without a fresh Δp the valve stays where it is, unless that is wide open."""
        dp = self._air.dp
        if dp.fault == "absurd" and dp.last and dp.last[0] > 0 and self._outputs.valve > 0.8:
            self.controller.restart(0.6)  # beyond its range: a blockage has cleared
            self._outputs.move_valve(0.6)
        if dp.fault or dp.repeats:
            return
        ratio = self.flow_std_m3_min / self._setpoint
        self.monitor.update(ratio, self.drop_pa, dt_ms)
        position = self.monitor.probe
        if position is None:
            position = self.controller.update(ratio, dt_ms)
        self._outputs.move_valve(position)
        self._at_limit_ms = 0 if 0 < position < 1 else self._at_limit_ms + dt_ms

    def _measure_drop(self, minute: "Tally") -> None:
        """A minute has a filter drop throughout or not at all, so that it can be recomputed."""
        air = self._air
        drop_pa = None
        if air.drop_pa is not None:
            drop_pa = min(air.drop_pa - self._zero_drop_pa, _MAX_DROP_SHARE * air.pressure_pa)
            is_flowing = (air.dp_pa or 0) > 20 * air.floor_pa and self._age_ms > _STARTING_MS
            if is_flowing and drop_pa < _LEAST_DROP_PA:
                drop_pa = None  # no filter is so open: the sensor's hose is off
        if minute.is_empty or (drop_pa is not None and self.drop_pa is not None):
            self.drop_pa = drop_pa
