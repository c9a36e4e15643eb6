"""The display's pages of the next run, and of one that was missed."""

from micropython import const

from hivol_firmware.station.display_words import day_and_time, listed, moment

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.station.readout import Readout


def pages(readout: "Readout") -> list[str]:
    duty, state = readout.duty, readout.store.state
    loaded = "Filter loaded" if duty.has_sample() else "No filter loaded"
    if duty.run and not state["schedules"]:
        return []
    found = [f"No run scheduled\n{loaded}"]
    if state["schedules"]:
        day, time = day_and_time(state["schedules"][0]["start"])
        loaded = "Needs a new filter" if duty.run else loaded
        found = [f"Next run\n{day}\n{time} LST\n{loaded}"]
    found += listed("Loaded sample", state["sample"])
    last = state["last_run"]
    if last and last["end_reason"] == "missed" and "start" in last and not duty.run:
        title = "Missed: no filter" if last.get("missed") == "no_sample" else "Missed run was due"
        found.append(moment(title, readout.local_s(last["start"])))
    return found
