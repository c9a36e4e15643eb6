"""Starts scheduled runs, and files the ones that could not start as missed.

A schedule is a plan with an "id", the next "start" in local standard time, and "every_days"
(0 for once).
"""

from hivol_firmware.launch import launch, make_header
from hivol_firmware.refusal import Refusal
from hivol_firmware.run import LEAD_S
from hivol_shared.calendar import DAY_S
from hivol_shared.totals import no_totals

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hivol_firmware.app import App

_MOST_MISSED = 60  # of one schedule after a long time in store, or a leap of the clock


def start_due(app: "App") -> None:
    """Deals with one schedule a step, the earliest. Without the time of day nothing is due."""
    schedules, now_s = app.store.state["schedules"], app.clock.unix_s()
    if not schedules or now_s is None:
        return
    schedule = min(schedules, key=lambda entry: entry["start"])
    start_s = schedule["start"] - round(app.store.settings["utc_offset_h"] * 3600)
    if now_s < start_s - LEAD_S:
        return
    others = [entry for entry in schedules if entry is not schedule]
    period_s = schedule["every_days"] * DAY_S
    if period_s:
        periods = max(1, (now_s - start_s) // period_s - _MOST_MISSED)
        others.append(dict(schedule, start=schedule["start"] + periods * period_s))
    try:
        if now_s >= start_s + schedule["windows"][-1][1]:
            raise Refusal("too_late")
        if app.store.state["sample"] is None:
            raise Refusal("no_sample")
        launch(app, schedule, start_s, app.store.state["sample"], schedules=others)
    except Refusal as refusal:
        _file_missed(app, make_header(app, schedule, start_s, ""), refusal.args[0], others)


def _file_missed(app: "App", summary: dict, reason: str, schedules: list) -> None:
    summary.update(end_reason="missed", missed=reason, end_s=0, totals=no_totals())
    if app.store.make_room(6):
        app.store.close_run(summary, runs=summary["number"], schedules=schedules)
    else:
        app.store.update(schedules=schedules)
    app.store.log("run_missed", start=summary["start"], reason=reason)
