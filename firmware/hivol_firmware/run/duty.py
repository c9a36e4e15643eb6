"""What the sampler is doing: a run, work on the bench, or neither. It never does both.

Either may begin while the last run is still closing, but its blower has to wait.
"""

from micropython import const

from hivol_firmware.refusal import Refusal
from hivol_firmware.run.run import SAMPLING, STANDBY
from hivol_firmware.run.timeline import LEAD_S

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from hivol_firmware.control.bench import Bench
    from hivol_firmware.control.interfaces import Drive
    from hivol_firmware.run.closing import Closing
    from hivol_firmware.run.run import Run
    from hivol_firmware.sensing.air import Air
    from hivol_firmware.sensing.clock import Clock
    from hivol_firmware.sensing.interfaces import Meter
    from hivol_firmware.store.store import Store

_SPARE_S = const(3)  # for the steps in which the drive is told, and is seen to have arrived
_CLOSING_S = const(6)  # for a closing zero, once the drive is in place


class Duty:
    def __init__(
        self, store: "Store", clock: "Clock", air: "Air", meter: "Meter", drive: "Drive"
    ) -> None:
        self._store = store
        self._clock = clock
        self._air = air
        self._meter = meter
        self._drive = drive
        self._closing: Closing | None = None
        self.run: Run | None = None
        self.bench: Bench | None = None
        self.triggers: dict[str, Callable[[], bool]] = {}  # those fitted, and whether each is on
        self.blower_stuck_on = False
        self.is_leaving = False  # for MicroPython's prompt

    def state(self) -> str:
        if self.run:
            return self.run.state
        if self.bench:
            return "bench"
        if self.is_closing():
            return "closing"
        return "waiting" if self._store.state["schedules"] and self.has_sample() else "idle"

    def has_sample(self) -> bool:
        return self._store.state["sample"] is not None

    def lacks_sample(self) -> bool:
        """Whether it is time to load one, for a schedule."""
        return bool(self._store.state["schedules"]) and self.state() == "idle"

    def needs_attention(self) -> bool:
        has_fault = self._clock.fault or self._meter.fault()
        return bool(has_fault or not self._store.state["calibration"])

    def check_no_run(self) -> None:
        if self.run:
            raise Refusal("sampling")

    def check_free(self) -> None:
        self.check_no_run()
        if self.bench:
            raise Refusal("on_bench")

    def step(self, dt_ms: int) -> None:
        """Read, compute, drive and record."""
        run, bench, drive, is_closing = self.run, self.bench, self._drive, self.is_closing()
        drive.advance(dt_ms)
        is_changing = not run.is_steady() if run else bench is not None
        self._meter.read(is_flowing=drive.is_on, everything=is_changing or is_closing)
        if drive.has_just_coasted(dt_ms) and not (bench or is_closing):
            self._check_standstill()
        if run:
            run.step(dt_ms)
            if self.blower_stuck_on and run.state in (SAMPLING, STANDBY) and not drive.coasting_ms:
                # The way is open, and no blower starts before the air has stood still for a zero.
                self.blower_stuck_on = not drive.is_on and self._meter.shows_flow()
            self._release(run)
        elif bench:
            bench.step(dt_ms)
            if bench.is_over():
                self.leave_bench()
        if is_closing:
            self._go_on_closing(self.closing())

    def watch_schedules(self) -> None:
        """They stand in order of their starts. Without the time of day nothing is due."""
        store, now_s = self._store, self._clock.unix_s()
        schedules = store.state["schedules"]
        coming = None
        if self.is_closing():
            return
        if schedules and now_s is not None:
            start_s = self.start_s(schedules[0])
            if now_s >= start_s - LEAD_S:
                from hivol_firmware.run.scheduler import start_first

                start_first(store, start_s, now_s, self.check_free, self.launch)
            elif now_s >= start_s - LEAD_S - self._drive.stroke_ms // 1000 and self.has_sample():
                coming = schedules[0]
        if not (self.run or self.bench):
            self._rest(coming)

    def start_s(self, schedule: dict) -> int:
        """A schedule keeps local standard time, and the clock UTC."""
        return schedule["start"] - round(self._store.settings["utc_offset_h"] * 3600)

    def lead_s(self, plan: dict) -> int:
        """How soon it could start: after the next step, and then a zero or the drive's travel."""
        drive = self._drive
        travel_s = drive.travel_ms(self._index_for(plan)) // 1000
        travel_s += _CLOSING_S + drive.travel_ms() // 1000 if self.is_closing() else 0
        return 1 + max(drive.coasting_ms // 1000 + LEAD_S, travel_s + _SPARE_S)

    def tune(self, tuning: dict) -> None:
        self.check_free()
        self._store.update(tuning=tuning)
        self._drive.tune(tuning)

    def load_sample(self, sample_id: str | None) -> None:
        if sample_id != self._store.state["sample"]:
            self._store.update(sample=sample_id)
            self._store.log("sample_loaded", sample_id=sample_id)

    def launch(self, plan: dict, start_s: int, sample_id: str, changes: dict) -> None:
        """Begin a run, in one write together with these changes to the state."""
        from hivol_firmware.run.launch import check_calibrated, check_fitted, store_header
        from hivol_firmware.run.recovery import open_run

        store, air, meter = self._store, self._air, self._meter
        self.check_free()
        check_calibrated(store, meter, plan)
        check_fitted(self.triggers, plan)
        store_header(store, air, meter, self._drive, plan, start_s, sample_id, changes)
        self.follow(open_run(store, self._clock, air, meter, self._drive))

    def follow(self, run: "Run") -> None:
        """Go on with this run. An install may have taken its trigger away."""
        trigger = run.header.fields.get("trigger")
        if trigger and trigger["source"] in self.triggers:
            run.is_triggered = self.triggers[trigger["source"]]
        elif trigger and not run.summary:
            run.finish("no_trigger")
        self._release(run)

    def _release(self, run: "Run") -> None:
        """If it has ended."""
        summary = run.summary
        self.run = None if summary else run
        if summary:
            self._store.log("run_ended", run_id=summary["run_id"], reason=summary["end_reason"])

    def is_closing(self) -> bool:
        return self._store.state["closing"] is not None

    def closing(self) -> "Closing":
        """Of the summary that waits for it."""
        if not self._closing or self._closing.is_over():
            from hivol_firmware.run.closing import Closing

            self._closing = Closing(self._store, self._air, self._meter, self._drive)
        return self._closing

    def stop_run(self, number: int) -> None:
        run = self.run
        if run and run.header.fields["number"] == number:
            run.stop()
            self._release(run)

    def order_bench(self, blower: bool, for_s: float, *targets: float | None) -> None:
        from hivol_firmware.control.bench import Bench

        self.check_no_run()
        if blower and self.is_closing():
            raise Refusal("closing")
        self._air.watch_for_jumps(None)
        bench = self.bench or Bench(self._air, self._meter, self._drive)
        bench.order(blower, for_s, *targets)
        self.bench = bench

    def leave_bench(self) -> None:
        store, bench, self.bench = self._store, self.bench, None
        if bench:
            self._drive.switch(False)
            store.update(blower_s=store.state["blower_s"] + bench.blower_ms // 1000)

    def _rest(self, coming: dict | None) -> None:
        """Once the air is still, the drive is shut, until a schedule needs it in place."""
        self._air.watch_for_jumps(None)
        if coming and self._store.state["calibration"]:
            self._drive.make_ready(self._index_for(coming))
        elif not self._drive.coasting_ms:
            self._drive.move_to(0.0)

    def _index_for(self, plan: dict) -> float:
        from hivol_shared.plan import setpoint_at_25c

        flow = setpoint_at_25c(plan, self._store.settings, self._air.density())
        return self._meter.index_of(self._store.state["calibration"], flow)

    def _go_on_closing(self, closing: "Closing") -> None:
        if not self.bench:
            closing.open_the_way()
        closing.step()
        if closing.is_over():
            self._closing, self.blower_stuck_on = None, closing.shows_flow

    def _check_standstill(self) -> None:
        """Behind a welded relay, air that nobody totals goes on through the filter."""
        run, self.blower_stuck_on = self.run, self._meter.shows_flow()
        if self.blower_stuck_on and run and run.logbook.totals["sampled_ms"]:
            run.header.flag("blower_stuck_on")
