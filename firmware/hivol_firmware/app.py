"""The one loop: read, compute, drive, record, feed the watchdog, serve the link."""

from hivol_firmware import requests, scheduler
from hivol_firmware.clock import Clock
from hivol_firmware.link import LinkServer
from hivol_firmware.run import Run
from hivol_firmware.sensors import Air
from hivol_firmware.store import Store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hivol_firmware.bench import Bench
    from hivol_firmware.wiring import Board

MOST_CRASHES = 5  # in a row, without a healthy spell between them
_STEP_MS = 1000
_HEALTHY_STEPS = 600
_BUTTON_STEPS = 2
# Bit n is the LED in second n of every four.
_LED = {"idle": 0b0001, "waiting": 0b0111, "sampling": 0b1111, "attention": 0b0101}


class App:
    def __init__(self, board: "Board") -> None:
        self.board = board
        self.clock = Clock(board)
        self._stepped = board.ticks.ticks_ms()  # the clock's and the run's times stand at this tick
        self.store = Store(self.clock, board.watchdog.feed)
        self.air = Air(board, self.store.settings)
        self.air.read(everything=True)
        self.run: Run | None = None
        self.bench: Bench | None = None
        self.leaving = False
        self._link = LinkServer(board.console, board.ticks, lambda *r: requests.handle(self, *r))
        self._steps = 0
        self._button_steps = 0

    def start(self, crash: str | None) -> None:
        """Log the boot, and take up a run that it interrupted."""
        store, cause = self.store, self.board.reset_cause
        if crash or cause == "watchdog":
            store.update(crashes=store.state["crashes"] + 1)
        store.log("boot", cause="crash" if crash else cause, detail=crash)
        if not store.state["run"]:
            return
        run = self.take_up_run()
        if crash or cause == "watchdog":
            run.flag("crash", crash or cause)
        if self.clock.unix_ms is None:
            run.flag("clock_lost")
        if store.state["crashes"] >= MOST_CRASHES:
            run.finish("crashed")
        else:
            run.resume()
        self._forget_ended_run()

    def loop(self) -> None:
        """Returns when the console is wanted for an install, which is never during a sample."""
        ticks = self.board.ticks
        due = ticks.ticks_ms()
        while not self.leaving:
            self._step()
            self.board.watchdog.feed()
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

    def unix_ms(self) -> int | None:
        unix_ms = self.clock.unix_ms
        return None if unix_ms is None else unix_ms + self._since_step_ms()

    def set_clock(self, unix_s: int) -> None:
        self.clock.set(unix_s)
        self.clock.advance(-self._since_step_ms())

    def take_up_run(self) -> Run:
        self.run = Run(self.board, self.air, self.clock, self.store)
        return self.run

    def stop_run(self) -> None:
        if self.run:
            self.run.stop(self._since_step_ms())
            self.run = None

    def load_sample(self, sample_id: str | None) -> None:
        if sample_id != self.store.state["sample"]:
            self.store.update(sample=sample_id)
            self.store.log("sample_loaded", sample_id=sample_id)

    def leave_bench(self) -> None:
        bench, self.bench = self.bench, None
        if bench:
            self.board.outputs.switch_blower(False)
            self.store.update(blower_s=self.store.state["blower_s"] + bench.blower_ms // 1000)

    def _since_step_ms(self) -> int:
        ticks = self.board.ticks
        return ticks.ticks_diff(ticks.ticks_ms(), self._stepped)

    def _step(self) -> None:
        dt_ms = self._since_step_ms()
        self._stepped = self.board.ticks.ticks_add(self._stepped, dt_ms)
        self._steps += 1
        self.clock.advance(dt_ms)
        self.board.outputs.advance(dt_ms)
        self.clock.sync_if_due()
        self.air.read(self._is_air_changing())
        if self.run:
            self.run.step(dt_ms)
            self._forget_ended_run()
        elif self.bench:
            self.bench.step(dt_ms)
            if self.bench.left_ms <= 500:
                self.leave_bench()
        else:
            self._watch_button()
        scheduler.start_due(self)
        self._show_state()
        if self._steps == _HEALTHY_STEPS and self.store.state["crashes"]:
            self.store.update(crashes=0)

    def _is_air_changing(self) -> bool:
        run = self.run
        if run is None:
            return self.bench is not None
        return not run.regulator.controller.settled if run.regulator else run.state != "paused"

    def _forget_ended_run(self) -> None:
        if self.run and self.run.state == "ended":
            self.run = None

    def _watch_button(self) -> None:
        self._button_steps = self._button_steps + 1 if self.board.is_button_down() else 0
        if self._button_steps == _BUTTON_STEPS and self.store.state["sample"] is None:
            self.load_sample("")

    def _show_state(self) -> None:
        outputs, stored = self.board.outputs, self.store.state
        if outputs.blower_on:
            pattern = "sampling"
        elif not stored["calibration"] or self.clock.fault or self.air.dp.fault:
            pattern = "attention"
        else:
            pattern = "waiting" if self.run or stored["sample"] is not None else "idle"
        outputs.led.value(_LED[pattern] >> self._steps % 4 & 1)
