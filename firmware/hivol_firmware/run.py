"""The life of one run: zeroing, sampling, pausing between windows, and its end.

A new run and one that resumes after a restart are made in the same way, from the header in the
store, so recovery is not a path of its own.
"""

from hivol_firmware import zeroing
from hivol_firmware.controller import starting_position
from hivol_firmware.logbook import Logbook
from hivol_firmware.regulator import Regulator
from hivol_firmware.timeline import Timeline
from hivol_shared import records
from hivol_shared.flow import density_ratio
from hivol_shared.meter import Meter
from hivol_shared.settings import reference_factor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hivol_firmware.clock import Clock
    from hivol_firmware.sensors import Air
    from hivol_firmware.store import Store
    from hivol_firmware.wiring import Board

LEAD_S = zeroing.STEPS + 2  # how long before a window the zeroing begins
_CHECKPOINT_MS = 2500  # every third step
_BLIND_LIMIT_MS = 60000
_ZERO_LIMIT = 15  # times the floor: 4.5 % of the sensor's range, beyond its error band
_SHORT_LIFE_MS = 10000
_PATIENT_RESTARTS, _MOST_RESTARTS = 3, 20
_BACK_OFF_MS = 60000
_MINUTE_FLAGS = (
    (records.TEMPERATURE_SUBSTITUTED, "temperature_substituted"),
    (records.PRESSURE_SUBSTITUTED, "pressure_substituted"),
    (records.HUMIDITY_SUBSTITUTED, "humidity_substituted"),
    (records.FLOW_OFF, "flow_off"),
    (records.VALVE_AT_LIMIT, "valve_at_limit"),
)


class Run:
    def __init__(self, board: "Board", air: "Air", clock: "Clock", store: "Store") -> None:
        self._board = board
        self._air = air
        self._clock = clock
        self._store = store
        header = self.header = store.state["run"]
        factor = reference_factor(header["settings"])
        self._setpoint = header["flow_std_m3_min"] / factor
        self._volume_ml = round((header["volume_std_m3"] or 0) / factor * 1e6)
        self._meter = Meter(header["calibration"], header["settings"]["correction"] != "method")
        self.logbook = Logbook(store, header["number"], air, board.outputs, self._meter)
        self.timeline = Timeline(header, self._last_moment(), clock.unix_ms)
        self.regulator: Regulator | None = None
        self._zeroing = zeroing.Zeroing()
        self._window = -1
        self._blind_ms = self._unsaved_ms = self._back_off_ms = 0
        self._header_changed = False
        self.state = "zeroing"
        self._recall_air()

    def resume(self) -> None:
        """After a restart. A blower whose inrush browns the board out must not start endlessly."""
        header, sampled_ms = self.header, self.logbook.totals["sampled_ms"]
        short_lived = sampled_ms - header["restarts"][1] < _SHORT_LIFE_MS
        restarts = header["restarts"][0] + 1 if short_lived else 0
        header["restarts"] = [restarts, sampled_ms]
        if self.timeline.adrift:
            self.flag("outage_unknown")
        self._store.update()
        if restarts >= _MOST_RESTARTS:
            self.finish("restart_loop")
        elif restarts >= _PATIENT_RESTARTS:
            self._back_off_ms = _BACK_OFF_MS

    def step(self, dt_ms: int) -> None:
        self.timeline.elapsed_ms += dt_ms
        self._blind_ms = self._blind_ms + dt_ms if self._air.dp_pa is None else 0
        window = self.timeline.window()
        if self.regulator:
            self._sample(self.regulator, dt_ms)
        reason = self._reason_to_end(window)
        if reason or window is None:
            self.finish(reason or "completed")
            return
        if self.regulator and window != self._window:
            self._stop_blower()
        if not self.regulator:
            self._prepare(window, dt_ms)
        if self.state != "ended":
            self._keep_records(dt_ms)

    def stop(self, since_step_ms: int) -> None:
        self.timeline.elapsed_ms += since_step_ms
        if self.regulator:
            self.regulator.measure(since_step_ms, self.logbook)
        self.finish("stopped")

    def finish(self, reason: str) -> None:
        self._stop_blower()
        self.logbook.close()
        self._end_outage()
        header, totals = self.header, self.logbook.totals
        if self.logbook.dropped:
            self.flag("detail_dropped")
        summary = dict(header, end_reason=reason, end_s=self.timeline.end_s(), totals=totals)
        del summary["restarts"], summary["air"]
        blower_s = self._store.state["blower_s"] + totals["sampled_ms"] // 1000
        self._store.close_run(summary, run=None, blower_s=blower_s)
        self._store.log("run_ended", run_id=header["run_id"], reason=reason)
        self.state = "ended"

    def flag(self, name: str, detail: str | None = None) -> None:
        """Note when something first went wrong."""
        if name not in self.header["flags"]:
            self.header["flags"][name] = max(0, self.timeline.elapsed_ms // 1000)
            self._header_changed = True
            self._store.log("fault", run_id=self.header["run_id"], flag=name, detail=detail)

    def checkpoint(self, unix_ms: int | None) -> None:
        self._unsaved_ms = 0
        self.logbook.checkpoint(self.timeline.elapsed_ms, unix_ms)

    def _last_moment(self) -> tuple[int, int]:
        last_record_ms = self.logbook.totals["minutes"] * 60000
        return self.logbook.moment or (last_record_ms, self.header["start"] * 1000 + last_record_ms)

    def _recall_air(self) -> None:
        last, memory = self.logbook.last, self.header["air"]
        if last:
            memory = [last.temperature_k, last.pressure_pa, last.rh_percent, memory[3]]
        self._air.recall(memory)

    def _sample(self, regulator: Regulator, dt_ms: int) -> None:
        air = self._air
        regulator.measure(dt_ms, self.logbook)
        regulator.drive(dt_ms)
        if regulator.flags > records.STARTING:
            for bit, name in _MINUTE_FLAGS:
                if regulator.flags & bit:
                    self.flag(name)
        if air.dp_pa is None:
            self.flag("bus_stuck" if air.dp.fault == "bus stuck" else "dp_estimated", air.dp.fault)
            self.flag("dp_estimated")
        if regulator.drop_pa is None and (air.inlet or self.header["calibration"]["compensated"]):
            self.flag("inlet_lost", air.inlet.fault if air.inlet else "not in the profile")
        if regulator.monitor.cause:
            self.flag(regulator.monitor.cause)
        if regulator.monitor.failed:
            self.flag("flow_out_of_range")
        if self._clock.lost:
            self.flag("clock_lost")

    def _reason_to_end(self, window: int | None) -> str | None:
        if self._volume_ml and self.logbook.volume_ml() >= self._volume_ml:
            return "volume_reached"
        if self._blind_ms >= _BLIND_LIMIT_MS and self.state != "paused" and window is not None:
            self.flag("dp_lost", self._air.dp.fault)
            return "sensor_failure"
        failed = self.regulator and self.regulator.monitor.failed
        if failed and self.header["settings"]["on_flow_fault"] == "stop":
            return "flow_out_of_range"
        return None

    def _prepare(self, window: int, dt_ms: int) -> None:
        """With the blower off: wait for the window, take its zero, and start."""
        zeros = self.header["zeros"]
        until_ms = self.timeline.ms_until(window)
        self._back_off_ms -= dt_ms
        if len(zeros) <= window and "outage_unknown" in self.header["flags"]:
            self.finish("clock_lost")  # nobody knows when this window should open
        elif until_ms > LEAD_S * 1000:
            self.state, self._blind_ms = "paused", 0
            self._end_outage()
        elif len(zeros) <= window:
            self.state = "zeroing"
            self._take_zero(window)
        else:
            self.state = "starting"
            if until_ms <= 0 and self._back_off_ms <= 0 and self._air.dp_pa is not None:
                self._start_blower(window)

    def _take_zero(self, window: int) -> None:
        air, zeros = self._air, self.header["zeros"]
        self._park_valve()
        if not self._board.outputs.coasting_ms:
            self._zeroing.add(air)
        zero = self._zeroing.result()
        if zero:
            self._zeroing = zeroing.Zeroing()
            zeros.extend([None] * (window - len(zeros)) + [zero])  # None: a window lost in the dark
            self._header_changed = True
            if abs(zero[0]) > _ZERO_LIMIT * air.floor_pa:
                self.finish("zero_failed")

    def _park_valve(self) -> None:
        density = density_ratio(self._air.temperature_k, self._air.pressure_pa)
        self._board.outputs.move_valve(round(starting_position(self._setpoint, density), 2))

    def _start_blower(self, window: int) -> None:
        last = self.logbook.last
        if last and self.timeline.dark_since_ms is not None and not last.flags & records.STARTING:
            self._board.outputs.move_valve(last.valve)
        else:
            self._park_valve()
        zero = self.header["zeros"][window]
        self.regulator = Regulator(self._board, self._air, self._meter, self._setpoint, zero)
        self._window, self.state = window, "sampling"
        self._board.outputs.switch_blower(True)
        self._end_outage()
        self._unsaved_ms = _CHECKPOINT_MS

    def _stop_blower(self) -> None:
        self._board.outputs.switch_blower(False)
        self.logbook.turn_to(self.timeline.minute())
        if self.regulator:
            self.regulator = None
            self.checkpoint(self._clock.unix_ms)

    def _end_outage(self) -> None:
        if self.timeline.end_outage():
            self._header_changed = True
            self.flag("outage")

    def _keep_records(self, dt_ms: int) -> None:
        """A step that appends a record does little else, since any write can take 500 ms."""
        minute = self.timeline.minute()
        if minute != self.logbook.minute.number:
            self.logbook.turn_to(minute)
            self._unsaved_ms = _CHECKPOINT_MS
            return
        if self.logbook.dropped:
            self.flag("detail_dropped")
        if self._header_changed:
            self._header_changed = False
            self._store.update()
        self._unsaved_ms += dt_ms
        if self.regulator and self._unsaved_ms >= _CHECKPOINT_MS:
            self.checkpoint(self._clock.unix_ms)
