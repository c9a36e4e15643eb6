"""Requests that change the board. Each checks all that it is given before it changes anything."""

from micropython import const

from hivol_firmware import flash
from hivol_firmware.occasional import room
from hivol_firmware.occasional.launch import check_calibrated, launch
from hivol_firmware.occasional.scheduler import in_order
from hivol_firmware.refusal import Refusal
from hivol_firmware.timeline import LEAD_S
from hivol_shared import plan as plans
from hivol_shared import records
from hivol_shared.settings import check_number, check_setting, check_text, is_locked_during_run

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from hivol_firmware.app import App

_YEAR_2020 = const(1577836800)
_YEAR_2100 = const(4102444800)


def handle_change(app: "App", name: str, arguments: dict) -> dict | None:
    if name not in _REQUESTS:
        raise Refusal("unknown_request")
    return _REQUESTS[name](app, **arguments)


def _check_no_run(app: "App") -> None:
    if app.run:
        raise Refusal("sampling")


def _now_s(app: "App") -> int:
    unix_ms = app.unix_ms()
    if unix_ms is None:
        raise Refusal("no_clock")
    return unix_ms // 1000


def set_settings(app: "App", values: dict) -> dict:
    for name, value in values.items():
        check_setting(name, value)
    changes = {name: value for name, value in values.items() if value != app.store.settings[name]}
    if any(is_locked_during_run(name) for name in changes):
        _check_no_run(app)
    if changes:
        before = {name: app.store.settings[name] for name in changes}
        changed = dict(app.store.settings, format=records.FORMAT, **changes)
        flash.write_document("/data/settings", records.to_json(changed))
        app.store.settings.update(changes)
        app.store.log("settings", before=before, after=changes)
    return app.store.settings


def set_clock(app: "App", unix_s: int) -> None:
    check_number("the time", unix_s, _YEAR_2020, _YEAR_2100 - 1)
    before_s, run = app.clock.unix_s(), app.run
    if run:
        run.checkpoint(None)  # a cut in between must not take the clock's step for an outage
    app.clock.set(int(unix_s))
    app.clock.advance(-app.since_step_ms())  # back to the last step, where its time stands
    if run:
        run.checkpoint(app.clock.unix_ms)
    if before_s is None or abs(unix_s - before_s) > 2:
        app.store.log("clock", before=before_s)
        if run:
            run.flag("clock_set")
            app.store.update()


def put_calibration(app: "App", brief: dict, record: str) -> None:
    """`brief` is what the meter needs. `record` is kept as it came, for the host to read back."""
    store = app.store
    if store.state["calibration"] and store.state["calibration"]["id"] == brief["id"]:
        return
    _check_no_run(app)
    check_text("the id", brief["id"])
    check_number("the pressure", brief["pressure_pa"] or 1e5, 3e4, 1.2e5)
    plans.check_line(brief["method"])
    if brief["compensated"]:
        plans.check_line(brief["compensated"])
        check_number("beta", brief["beta"], 0.05, 0.8)
    if "\n" in record:
        raise ValueError("the record must be one line")
    if not room.make(store, room.FOR_A_RECORD):
        raise Refusal("storage_full")
    number = store.state["calibrations"] + 1
    flash.write_document(f"/data/calibrations/{number}", record.encode())
    store.update(calibrations=number, calibration=brief)
    store.log("calibration", id=brief["id"])


def start_run(app: "App", plan: dict, sample_id: str | None, token: str) -> dict:
    state = app.store.state
    if not (state["token"] and state["token"][0] == token):
        sample_id = (state["sample"] or "") if sample_id is None else sample_id
        check_text("the sample id", sample_id)
        check_text("the token", token)
        plans.check_plan(plan)
        _check_no_run(app)
        check_calibrated(app, plan)
        if app.air.dp_pa is None:
            raise Refusal("no_dp")
        start_s = _now_s(app) + 1 + LEAD_S + app.board.outputs.coasting_ms // 1000
        launch(app, plan, start_s, sample_id, token=[token, state["runs"] + 1])
    return {"number": app.store.state["token"][1]}


def stop_run(app: "App", number: int) -> None:
    run = app.run
    if run and run.header["number"] == number:
        run.timeline.elapsed_ms += app.since_step_ms()
        if run.regulator:
            run.regulator.measure(app.since_step_ms(), run.logbook.minute)
        run.finish("stopped")


def load_sample(app: "App", sample_id: str | None) -> None:
    check_text("the sample id", sample_id or "")
    _check_no_run(app)
    app.load_sample(sample_id)


def add_schedule(app: "App", schedule: dict, sample_id: str | None = None) -> None:
    schedules = app.store.state["schedules"]
    if any(entry["id"] == schedule["id"] for entry in schedules):
        return
    check_text("the id", schedule["id"])
    plans.check_plan(schedule)
    if not (isinstance(schedule["start"], int) and isinstance(schedule["every_days"], int)):
        raise ValueError("start and every_days must be whole numbers")
    check_number("every_days", schedule["every_days"], 0, 366)
    check_calibrated(app, schedule)
    if schedule["start"] - round(app.store.settings["utc_offset_h"] * 3600) <= _now_s(app):
        raise Refusal("in_the_past")
    if len(schedules) >= plans.MAX_SCHEDULES:
        raise Refusal("too_many_schedules")
    sample = app.store.state["sample"]
    if sample_id is not None:
        check_text("the sample id", sample_id)
        _check_no_run(app)
        sample = sample_id
    app.store.update(schedules=in_order(schedules + [schedule]), sample=sample)
    app.store.log("schedule_added", id=schedule["id"], sample_id=sample_id)


def remove_schedule(app: "App", id: str) -> None:
    schedules = app.store.state["schedules"]
    others = [entry for entry in schedules if entry["id"] != id]
    if len(others) < len(schedules):
        app.store.update(schedules=others)
        app.store.log("schedule_removed", id=id)


def reset_brushes(app: "App") -> None:
    _check_no_run(app)
    blower_s = app.store.state["blower_s"]
    if blower_s:
        app.store.update(blower_s=0)
        app.store.log("brushes", blower_s=blower_s)


def add_check(app: "App", check: dict) -> None:
    """Keep the record of a flow or leak check. The host tells a repeat by its "id"."""
    check_text("the id", check["id"])
    if not room.make(app.store, room.FOR_A_RECORD):
        raise Refusal("storage_full")
    app.store.add_to_journal("checks", dict(check, format=records.FORMAT))


def drive_bench(
    app: "App", blower: bool, for_s: float, valve: float | None = None, dp_pa: float | None = None
) -> None:
    from hivol_firmware.occasional.bench import Bench

    _check_no_run(app)
    bench = app.bench or Bench(app.board, app.air)
    bench.order(blower, for_s, valve, dp_pa)
    app.bench = bench


def stop_bench(app: "App") -> None:
    app.leave_bench()


def leave(app: "App") -> None:
    """Stop the firmware and give the console to MicroPython's prompt, for an install."""
    _check_no_run(app)
    app.leaving = True


_REQUESTS: "dict[str, Callable[..., dict | None]]" = {
    "settings.set": set_settings,
    "clock.set": set_clock,
    "calibration.put": put_calibration,
    "run.start": start_run,
    "run.stop": stop_run,
    "sample.load": load_sample,
    "schedule.add": add_schedule,
    "schedule.remove": remove_schedule,
    "brushes.reset": reset_brushes,
    "check.add": add_check,
    "bench.drive": drive_bench,
    "bench.stop": stop_bench,
    "leave": leave,
}
