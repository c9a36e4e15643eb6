"""The one loop: read, compute, drive, record, feed the watchdog, serve the link."""

from micropython import const

from hivol_firmware import logbook, occasional, regulator, requests, run, store, timeline  # noqa: F401
from hivol_firmware.clock import Clock
from hivol_firmware.link import LinkServer
from hivol_firmware.sensors import Air
from hivol_shared import meter  # noqa: F401

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.occasional.bench import Bench
    from hivol_firmware.wiring import Board

occasional.mark_resident()  # all of the above, which is what sampling needs

_STEP_MS = const(1000)
_HEALTHY_STEPS = const(600)
_BUTTON_STEPS = const(2)
# Bit n is the LED in second n of every four.
_LED_IDLE = const(0b0001)
_LED_WAITING = const(0b0111)
_LED_SAMPLING = const(0b1111)
_LED_ATTENTION = const(0b0101)


class App:
    def __init__(self, board: "Board") -> None:
        from hivol_firmware.occasional.startup import open_store, wait_for_clock

        self.board = board
        self.clock = Clock(board)
        self.store = open_store(self.clock, board.watchdog.feed)
        wait_for_clock(board, self.clock, patient=bool(self.store.state["run"]))
        self._stepped = board.ticks.ticks_ms()  # the clock's and the run's times stand at this tick
        self.air = Air(board, self.store.settings)
        self.air.read(everything=True)
        self.run: run.Run | None = None
        self.bench: Bench | None = None
        self.just_ended: dict | None = None  # a summary, while its blower coasts
        self.blower_stuck_on = False
        self.leaving = False
        self._link = LinkServer(board.console, board.ticks, lambda *r: requests.handle(self, *r))
        self._steps = 0
        self._button_steps = _BUTTON_STEPS

    def loop(self) -> None:
        """Returns when the console is wanted for an install, which is never during a sample."""
        ticks = self.board.ticks
        due = ticks.ticks_ms()
        while not self.leaving:
            self._step()
            self.board.watchdog.feed()
            occasional.forget()
            due = ticks.ticks_add(due, _STEP_MS)
            if ticks.ticks_diff(ticks.ticks_ms(), due) > _STEP_MS:
                due = ticks.ticks_ms()  # lost steps are not made up: the next one is just longer
            while self._link.serve_until(due):
                if self.state() == "idle":
                    return

    def state(self) -> str:
        if self.run:
            return self.run.state
        if self.bench:
            return "bench"
        stored = self.store.state
        return "waiting" if stored["schedules"] and stored["sample"] is not None else "idle"

    def since_step_ms(self) -> int:
        ticks = self.board.ticks
        return ticks.ticks_diff(ticks.ticks_ms(), self._stepped)

    def unix_ms(self) -> int | None:
        unix_ms = self.clock.unix_ms
        return None if unix_ms is None else unix_ms + self.since_step_ms()

    def load_sample(self, sample_id: str | None) -> None:
        if sample_id != self.store.state["sample"]:
            self.store.update(sample=sample_id)
            self.store.log("sample_loaded", sample_id=sample_id)

    def leave_bench(self) -> None:
        bench, self.bench = self.bench, None
        if bench:
            self.board.outputs.switch_blower(False)
            self.store.update(blower_s=self.store.state["blower_s"] + bench.blower_ms // 1000)

    def _step(self) -> None:
        dt_ms = self.since_step_ms()
        self._stepped = self.board.ticks.ticks_add(self._stepped, dt_ms)
        self._steps += 1
        self.clock.advance(dt_ms)
        self.clock.sync_if_due()
        self.air.read(self._is_air_changing())
        if self.board.outputs.has_just_coasted(dt_ms) and not self.bench:
            from hivol_firmware.occasional import standstill

            standstill.check(self)
        if self.run:
            self.run.step(dt_ms)
        elif self.bench:
            self.bench.step(dt_ms)
            if self.bench.left_ms <= 500:
                self.leave_bench()
        self._watch_button()
        self._watch_schedules()
        self._show_state()
        if self._steps == _HEALTHY_STEPS and self.store.state["crashes"]:
            self.store.update(crashes=0)

    def _is_air_changing(self) -> bool:
        run = self.run
        if run is None:
            return self.bench is not None
        return not run.regulator.controller.settled if run.regulator else run.state != "paused"

    def _watch_button(self) -> None:
        """A press must begin while the board is free, so a stuck button loads nothing."""
        if self.run or self.bench:
            self._button_steps = _BUTTON_STEPS
            return
        self._button_steps = self._button_steps + 1 if self.board.is_button_down() else 0
        if self._button_steps == _BUTTON_STEPS and self.store.state["sample"] is None:
            self.load_sample("")

    def _watch_schedules(self) -> None:
        """They stand in order of their starts. Without the time of day nothing is due."""
        schedules = self.store.state["schedules"]
        if schedules and self.clock.unix_ms is not None:
            start_s = schedules[0]["start"] - round(self.store.settings["utc_offset_h"] * 3600)
            if self.clock.unix_ms // 1000 >= start_s - timeline.LEAD_S:
                from hivol_firmware.occasional.scheduler import start_first

                start_first(self, start_s, self.clock.unix_ms // 1000)

    def _show_state(self) -> None:
        outputs, stored = self.board.outputs, self.store.state
        if outputs.blower_on:
            pattern = _LED_SAMPLING
        elif not stored["calibration"] or self.clock.fault or self.air.dp.fault:
            pattern = _LED_ATTENTION
        else:
            pattern = _LED_WAITING if self.run or stored["sample"] is not None else _LED_IDLE
        outputs.led.value(pattern >> self._steps % 4 & 1)
