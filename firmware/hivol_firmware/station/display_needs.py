"""The display's pages of what needs attention."""

from micropython import const

from hivol_firmware.station.display_words import listed, words
from hivol_shared.calendar import DAY_S, days_from_date

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hivol_firmware.station.readout import Readout

_SENSORS = const("|dp Flow sensor|barometer Barometer|ambient Thermometer|inlet Inlet barometer|")
_DAY_MINUTES = const(1440)


def pages(readout: "Readout") -> list[str]:
    needs, found = list(_needs(readout)), []
    for number, need in enumerate(needs, 1):
        found += listed(f"Attention {number} of {len(needs)}", need)
    return found


def _needs(readout: "Readout") -> "Iterator[str]":
    """The gravest first."""
    duty, state = readout.duty, readout.store.state
    if duty.blower_stuck_on:
        yield "Blower stuck on.\nUnplug it, and\ncheck the relay."
    for channels in (readout.meter.channels, readout.air.channels):
        for name, channel in channels.items():
            if channel.fault:
                yield f"{words(_SENSORS, name)}\nis lost:\n{channel.fault}"
    if readout.clock.fault:
        yield f"The clock is lost:\n{readout.clock.fault}"
    if not state["calibration"]:
        yield "No calibration.\nIt will not\nsample."
    if duty.lacks_sample():
        yield "No filter loaded.\nFit one, then hold\nthe button 3 s."
    if readout.store.damaged:
        yield "Stored data was\ndamaged. Use\nhivol status."
    if readout.minutes_left < _DAY_MINUTES:
        yield "Storage is nearly\nfull. Pull the runs."
    yield from _care(readout)


def _care(readout: "Readout") -> "Iterator[str]":
    state, settings, now_s = readout.store.state, readout.store.settings, readout.clock.unix_s()
    if state["calibration"] and now_s is not None:
        made = days_from_date(*[int(part) for part in state["calibration"]["date"].split("-")])
        if readout.local_s(now_s) // DAY_S - made > settings["limit_calibration_days"]:
            yield "The calibration\nis too old.\nCalibrate again."
    run = readout.duty.run
    blower_s = state["blower_s"] + (run.logbook.totals["sampled_ms"] // 1000 if run else 0)
    if blower_s >= settings["brush_life_h"] * 3600:
        yield f"The brushes have\nrun {blower_s // 3600} h.\nChange them."
