"""One run, step by step. Its header, in the store, holds its plan and what has happened to it."""

from micropython import const

from hivol_shared import records

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.app import App
    from hivol_firmware.logbook import Logbook
    from hivol_firmware.occasional.preparation import Preparation
    from hivol_firmware.regulator import Regulator
    from hivol_firmware.timeline import Timeline

_CHECKPOINT_MS = const(2500)  # every third step
_BLIND_LIMIT_MS = const(60000)


class Run:
    """While the blower runs it has a `regulator`, and the rest of the time a `preparation`."""

    def __init__(
        self, app: "App", logbook: "Logbook", timeline: "Timeline", volume_ml: int
    ) -> None:
        self.app = app
        self.header = app.store.state["run"]
        self.header_changed = False
        self.logbook = logbook
        self.timeline = timeline
        self.regulator: Regulator | None = None
        self.preparation: Preparation | None = None
        self.state = "zeroing"
        self._volume_ml = volume_ml
        self._window: int | None = None
        self._blind_ms = 0
        self._unsaved_ms = _CHECKPOINT_MS

    def step(self, dt_ms: int) -> None:
        self.timeline.elapsed_ms += dt_ms
        blind = self.app.air.dp_pa is None and self.state != "paused"
        self._blind_ms = self._blind_ms + dt_ms if blind else 0
        window = self.timeline.window()
        if self.regulator:
            self._sample(self.regulator, dt_ms)
        reason = self._reason_to_end()
        if reason or window is None:
            self.finish(reason or "completed")
            return
        if window != self._window:
            self._window = window
            self.stop_blower()
        if not self.regulator:
            self._prepare(window, dt_ms)
        if self.state != "ended":
            self._keep_records(dt_ms)

    def finish(self, reason: str) -> None:
        self.stop_blower()
        from hivol_firmware.occasional.closing import end_run

        end_run(self, reason)

    def stop_blower(self) -> None:
        self.app.board.outputs.switch_blower(False)
        self.logbook.turn_to(self.timeline.minute())
        if self.regulator:
            self.regulator = None
            self.checkpoint(self.app.clock.unix_ms)

    def flag(self, name: str, detail: str | None = None) -> None:
        """Note when something first went wrong."""
        if name not in self.header["flags"]:
            self.header["flags"][name] = max(0, self.timeline.elapsed_ms // 1000)
            self.header_changed = True
            self.app.store.log("fault", run_id=self.header["run_id"], flag=name, detail=detail)

    def checkpoint(self, unix_ms: int | None) -> None:
        self._unsaved_ms = 0
        self.logbook.checkpoint(self.timeline.elapsed_ms, unix_ms)

    def _prepare(self, window: int, dt_ms: int) -> None:
        if self.preparation is None:
            from hivol_firmware.occasional.preparation import Preparation

            self.preparation = Preparation(self)
        self.preparation.step(window, dt_ms)
        if self.regulator:
            self.preparation, self._unsaved_ms = None, _CHECKPOINT_MS

    def _sample(self, regulator: "Regulator", dt_ms: int) -> None:
        regulator.measure(dt_ms, self.logbook.minute)
        regulator.drive(dt_ms)
        air, monitor = self.app.air, regulator.monitor
        for bit, name in records.FAULT_WORDS if regulator.flags > records.STARTING else ():
            if regulator.flags & bit:
                self.flag(name)
        if air.dp_pa is None:
            self.flag("dp_estimated", air.dp.fault)
            if air.dp.fault == "bus stuck":
                self.flag("bus_stuck")
        if regulator.drop_pa is None and (air.inlet or self.header["calibration"]["compensated"]):
            self.flag("inlet_lost", air.inlet.fault if air.inlet else "not in the profile")
        if monitor.cause:
            self.flag(monitor.cause)
        if monitor.failed:
            self.flag("flow_out_of_range")
        if self.app.clock.lost:
            self.flag("clock_lost")

    def _reason_to_end(self) -> str | None:
        if self._volume_ml and self.logbook.volume_ml() >= self._volume_ml:
            return "volume_reached"
        if self._blind_ms >= _BLIND_LIMIT_MS:
            self.flag("dp_lost", self.app.air.dp.fault)
            return "sensor_failure"
        failed = self.regulator and self.regulator.monitor.failed
        if failed and self.header["settings"]["on_flow_fault"] == "stop":
            return "flow_out_of_range"
        return None

    def _keep_records(self, dt_ms: int) -> None:
        """Any write can take 500 ms, so a step makes one kind: record, header or checkpoint."""
        minute = self.timeline.minute()
        self._unsaved_ms += dt_ms
        if minute != self.logbook.minute.number:
            self.logbook.turn_to(minute)
            self._unsaved_ms = _CHECKPOINT_MS
        elif self.regulator and self._unsaved_ms >= _CHECKPOINT_MS and not self.header_changed:
            self.checkpoint(self.app.clock.unix_ms)
        elif self.header_changed:
            self.header_changed = False
            self.app.store.update()
        if self.logbook.dropped:
            self.flag("detail_dropped")
