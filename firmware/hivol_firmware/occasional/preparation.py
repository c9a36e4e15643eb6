"""A run with its blower off: it waits for its window, takes its zero, and starts the blower."""

from math import log

from micropython import const

from hivol_firmware.occasional.outages import end_outage
from hivol_firmware.occasional.standstill import MOST_WHEN_STILL
from hivol_firmware.occasional.zeroing import Zeroing
from hivol_firmware.regulator import Regulator
from hivol_firmware.timeline import HALF_STEP_MS, LEAD_S
from hivol_shared import records
from hivol_shared.flow import density_ratio
from hivol_shared.meter import meter_for
from hivol_shared.settings import reference_factor

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.run import Run


class Preparation:
    def __init__(self, run: "Run", back_off_ms: int = 0) -> None:
        self._run = run
        self._air = run.app.air
        self._board = run.app.board
        self._setpoint = run.header["flow_std_m3_min"] / reference_factor(run.header["settings"])
        self._zeroing = Zeroing()
        self._back_off_ms = back_off_ms

    def step(self, window: int, dt_ms: int) -> None:
        run = self._run
        has_zero = window < len(run.header["zeros"])
        until_ms = run.timeline.windows[window][0] * 1000 - run.timeline.elapsed_ms - HALF_STEP_MS
        self._back_off_ms -= dt_ms
        if not has_zero and "outage_unknown" in run.header["flags"]:
            run.finish("clock_lost")  # nobody knows when this window should open
        elif until_ms > LEAD_S * 1000:
            run.state = "paused" if window else "zeroing"
            end_outage(run)
        elif not has_zero:
            run.state = "zeroing"
            self._take_zero(window)
        else:
            run.state = "starting"
            if until_ms <= 0 and self._back_off_ms <= 0 and self._air.dp_pa is not None:
                self._start_blower(window)

    def _take_zero(self, window: int) -> None:
        zeros = self._run.header["zeros"]
        self._board.outputs.move_valve(self._starting_position())
        if not self._board.outputs.coasting_ms:
            self._zeroing.add(self._air)
        zero = self._zeroing.result()
        if zero:
            self._zeroing = Zeroing()
            zeros.extend([None] * (window - len(zeros)) + [zero])  # None: a window lost in the dark
            self._run.header_changed = True
            if abs(zero[0]) > MOST_WHEN_STILL * self._board.profile["dp"]["range_pa"]:
                self._run.finish("zero_failed")

    def _starting_position(self) -> float:
        """A little short of the flow even through a clean filter, so that no start overshoots."""
        density = density_ratio(self._air.temperature_k, self._air.pressure_pa)
        return round(max(0.2, min(0.7, 0.56 + log(self._setpoint / 0.225 / density) / 3.2)), 2)

    def _start_blower(self, window: int) -> None:
        run, outputs, last = self._run, self._board.outputs, self._run.logbook.last
        was_steady = last and not last.flags & (records.STARTING | records.VALVE_AT_LIMIT)
        if last and was_steady and run.timeline.dark_since_ms is not None:
            outputs.move_valve(last.valve)
        else:
            outputs.move_valve(self._starting_position())
        zero = run.header["zeros"][window]
        run.regulator = Regulator(
            self._board, self._air, meter_for(run.header), self._setpoint, zero
        )
        run.state = "sampling"
        outputs.switch_blower(True)
        end_outage(run)
