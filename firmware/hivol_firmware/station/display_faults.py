"""The display's pages of how a run ended, and of what went wrong in it."""

from micropython import const

from hivol_firmware.station.display_words import listed, shown_run, words

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.station.readout import Readout

FLAGS = const(
    "|outage Outage: time lost"
    "|outage_unknown Outage not timed"
    "|trigger_unseen Outage on standby"
    "|permit_lapsed Logger fell silent"
    "|crash Firmware crashed"
    "|clock_lost Clock was lost"
    "|clock_set Clock was set"
    "|temperature_substituted Thermometer lost"
    "|humidity_substituted Humidity lost"
    "|pressure_substituted Barometer lost"
    "|inlet_lost Inlet sensor lost"
    "|dp_estimated Flow estimated"
    "|drop_estimated Flow estimated"
    "|dp_lost Flow sensor lost"
    "|drop_lost Flow sensor lost"
    "|bus_stuck Sensor bus stuck"
    "|flow_unknown No flow showed"
    "|flow_off Flow over 5 % off"
    "|flow_out_of_range Flow out of range"
    "|not_choked Venturi not choked"
    "|valve_at_limit Valve at its limit"
    "|speed_at_limit Speed at its limit"
    "|valve_stuck Valve stuck"
    "|speed_stuck Speed stuck"
    "|blockage Filter blocked"
    "|blower_weak Blower too weak"
    "|blower_failure No air moved"
    "|blower_stuck_on Blower stuck on"
    "|detail_dropped Minutes not stored"
    "|"
)
ENDS = const(
    "|completed as planned"
    "|volume_reached at its volume"
    "|time_reached at its cap on\nsampled time"
    "|stopped on request"
    "|flow_out_of_range EARLY: the flow\ncould not be held"
    "|sensor_failure EARLY: the flow\nsensor was lost"
    "|zero_failed EARLY: the sensor\nwould not zero"
    "|crashed EARLY: the\nfirmware crashed"
    "|restart_loop EARLY: the board\nkept restarting"
    "|clock_lost EARLY: the clock\nwas lost"
    "|no_trigger EARLY: its trigger\nwas taken away"
    "|"
)


def pages(readout: "Readout") -> list[str]:
    (which, run), found = shown_run(readout), []
    if "end_reason" in run:
        end = words(ENDS, run["end_reason"]) + "\nNO AIR SAMPLED" * (run.get("sampled_s") == 0)
        found = listed(f"{which} run ended", end)
    if "flags" in run:
        seen = "\n".join(sorted({words(FLAGS, flag) for flag in run["flags"]}))
        found += listed(f"{which} run's faults", seen or "None seen. A pull\nlooks for more.")
    return found
