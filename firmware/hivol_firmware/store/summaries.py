"""Files a run's summary so that no power cut can lose it: in the state, and then in the journal."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.store.store import Store

_FOR_RECOVERY = const(("restarts", "air", "accounted_ms"))  # of a header's keys


def file_run(store: "Store", summary: dict) -> None:
    """That of the run under way, which this ends."""
    for key in _FOR_RECOVERY:
        del summary[key]
    blower_s = store.state["blower_s"] + summary["totals"]["sampled_ms"] // 1000
    file_summary(store, summary, run=None, blower_s=blower_s)


def add_flag(store: "Store", summary: dict, flag: str) -> None:
    """To a run that has ended. It is filed again, and of two summaries the host takes the later."""
    summary["flags"][flag] = summary["end_s"]
    file_summary(store, summary)
    store.log("fault", run_id=summary["run_id"], flag=flag)


def file_summary(store: "Store", summary: dict, **changes: object) -> None:
    """In one write with these `changes` to the state."""
    last_run = {key: summary[key] for key in ("run_id", "sample_id", "end_reason")}
    last_run["volume_ml"] = summary["totals"]["volume_ml"]
    last_run["reference_c"] = summary["settings"]["reference_c"]
    store.update(closing=summary, last_run=last_run, **changes)
    finish_filing(store)


def finish_filing(store: "Store") -> None:
    """A power cut here can file a summary twice, which the host expects."""
    if store.state["closing"]:
        store.add_to_journal("runs", store.state["closing"], store.state["runs"])
        store.update(closing=None)
