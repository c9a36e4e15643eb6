"""Once the blower has had time to stop: sees that it did, and shuts the valve."""

from micropython import const

from hivol_firmware.occasional import closing

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.app import App

MOST_WHEN_STILL = const(0.045)  # of the Δp sensor's range, which is beyond its error band


def check(app: "App") -> None:
    """Behind a welded relay, air that nobody totals goes on through the filter."""
    summary, app.just_ended = app.just_ended, None
    dp_pa, most_pa = app.air.dp_pa, MOST_WHEN_STILL * app.board.profile["dp"]["range_pa"]
    app.board.outputs.move_valve(0.0)
    app.blower_stuck_on = dp_pa is not None and dp_pa > most_pa
    if not app.blower_stuck_on:
        return
    if summary:  # filed again: of two summaries, the host takes the later
        summary["flags"]["blower_stuck_on"] = summary["end_s"]
        closing.close(app.store, summary)
        app.store.log("fault", run_id=summary["run_id"], flag="blower_stuck_on")
    elif app.run and app.run.logbook.totals["sampled_ms"]:
        app.run.flag("blower_stuck_on")
