"""Files a run's summary so that no power cut can lose it: in the state, and then in the journal."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.store.store import Store

NOT_CLOSED = const("not_closed")  # a summary's flag, until its closing has been done
_FOR_RECOVERY = const(("restarts", "accounted_ms"))  # of a header's keys


def file_run(store: "Store", summary: dict) -> None:
    """That of the run under way, which this ends. If its blower ran, it waits for its closing."""
    for key in _FOR_RECOVERY:
        del summary[key]
    if summary.get("tuning"):
        summary["curve"] = store.state["tuning"]["curve"]
    if summary["totals"]["records"]:
        summary["flags"][NOT_CLOSED] = summary["end_s"]
    blower_s = store.state["blower_s"] + summary["totals"]["sampled_ms"] // 1000
    file_summary(store, summary, run=None, blower_s=blower_s)


def file_summary(store: "Store", summary: dict, **changes: object) -> None:
    """In one write with these `changes` to the state."""
    finish_filing(store)
    store.update(closing=summary, last_run=_in_brief(store, summary), **changes)
    file_if_closed(store)


def file_if_closed(store: "Store") -> None:
    summary = store.state["closing"]
    if summary and NOT_CLOSED not in summary["flags"]:
        finish_filing(store)


def add_to_journal(store: "Store") -> None:
    """A summary can get there twice, and the host takes the later."""
    summary = store.state["closing"]
    store.add_to_journal("runs", summary, summary["number"])


def finish_filing(store: "Store") -> None:
    if store.state["closing"]:
        add_to_journal(store)
        store.update(closing=None, last_run=_in_brief(store, store.state["closing"]))


def _in_brief(store: "Store", summary: dict) -> dict:
    """A missed run keeps the one `before` it, whose filter may still be in the sampler."""
    totals, last = summary["totals"], store.state["last_run"]
    brief = {key: summary[key] for key in ("run_id", "sample_id", "start", "end_reason")}
    brief.update(
        volume_ml=totals["volume_ml"],
        actual_ml=totals["actual_ml"],
        sampled_s=(totals["sampled_ms"] + 500) // 1000,
        reference_c=summary["settings"]["reference_c"],
        flags=[name for name in summary["flags"] if name != NOT_CLOSED],
    )
    if summary["end_reason"] == "missed":
        brief["missed"] = summary["missed"]
        brief["before"] = last.get("before") if last and last["end_reason"] == "missed" else last
    return brief
