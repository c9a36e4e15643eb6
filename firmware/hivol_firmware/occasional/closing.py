"""Ends a run, and files its summary so that no power cut can lose it."""

from micropython import const

from hivol_firmware.occasional.outages import end_outage
from hivol_firmware.timeline import HALF_STEP_MS

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.run import Run
    from hivol_firmware.store import Store


def end_run(run: "Run", reason: str) -> None:
    store, timeline, totals = run.app.store, run.timeline, run.logbook.totals
    run.logbook.close()
    end_outage(run)
    if run.logbook.dropped:
        run.flag("detail_dropped")
    end_s = max(0, min(timeline.windows[-1][1], (timeline.elapsed_ms + HALF_STEP_MS) // 1000))
    summary = dict(run.header, end_reason=reason, end_s=end_s, totals=totals)
    del summary["restarts"], summary["air"], summary["accounted_ms"]
    close(store, summary, run=None, blower_s=store.state["blower_s"] + totals["sampled_ms"] // 1000)
    run.state, run.app.run = "ended", None
    if totals["sampled_ms"] and run.app.board.outputs.coasting_ms:
        run.app.just_ended = summary
    store.log("run_ended", run_id=summary["run_id"], reason=reason)


def close(store: "Store", summary: dict, **changes: object) -> None:
    """The summary goes into the state, in one write with `changes`, and then into the journal."""
    last_run = {key: summary[key] for key in ("run_id", "sample_id", "end_reason")}
    last_run["volume_ml"] = summary["totals"]["volume_ml"]
    last_run["reference_c"] = summary["settings"]["reference_c"]
    store.update(closing=summary, last_run=last_run, **changes)
    file_summary(store)


def file_summary(store: "Store") -> None:
    """A power cut here can file a summary twice, which the host expects."""
    if store.state["closing"]:
        store.add_to_journal("runs", store.state["closing"], store.state["runs"])
        store.update(closing=None)
