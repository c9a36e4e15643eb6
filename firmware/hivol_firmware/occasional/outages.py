"""Enters into a run's header the sampling time that it lost while the board was dark."""

from micropython import const

from hivol_firmware.timeline import HALF_STEP_MS

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.run import Run

_LISTED = const(20)


def end_outage(run: "Run") -> None:
    """Time between two windows is no loss."""
    timeline, header = run.timeline, run.header
    since_ms, timeline.dark_since_ms = timeline.dark_since_ms, None
    if since_ms is None:
        return
    until_ms = max(since_ms + 1, timeline.elapsed_ms)
    spans = [(max(since_ms, b * 1000), min(until_ms, e * 1000)) for b, e in timeline.windows]
    lost = [
        (begin, end)
        for begin, end in spans
        if end - begin > (HALF_STEP_MS if end < until_ms else 0)
    ]
    if not lost:
        return
    lost_s = (sum(end - begin for begin, end in lost) + HALF_STEP_MS) // 1000
    header["outage_count"] += 1
    header["outage_s"] += lost_s
    if len(header["outages"]) < _LISTED:
        header["outages"].append([lost[0][0] // 1000, None if timeline.adrift else lost_s])
    run.header_changed = True
    header["accounted_ms"] = until_ms  # or another restart would count it again
    run.flag("outage")
    header["flags"]["outage"] = header["outages"][0][0]
