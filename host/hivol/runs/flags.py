"""Every flag and every end of a run: its words, its effect on validity, and its AQS code.

A new flag takes a row here, the line that raises it, and a row in docs/flags.md.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Flag:
    """The Air Quality System has a `null_code` for an invalid run, and qualifies a valid one."""

    words: str
    invalidates: bool = False
    limit: str | None = None  # the setting whose breach raises it
    null_code: str | None = None
    qualifier: str | None = None


@dataclass(frozen=True)
class End:
    words: str
    null_code: str | None = None  # None for an orderly end, after which a run can be valid


def _limit(words: str, setting: str, null_code: str) -> Flag:
    return Flag(words, invalidates=True, limit=setting, null_code=null_code)


TABLE = {
    # These make a run invalid.
    "outage_unknown": Flag(
        "The clock was lost during an outage, so nobody knows how long that lasted.",
        invalidates=True,
        null_code="AV",
    ),
    "volume_mismatch": Flag(
        "The volume recomputed from the minute records is not the board's total.",
        invalidates=True,
        null_code="AN",
    ),
    "blower_stuck_on": Flag(
        "Air still moved after the blower was switched off, and was not totalled. "
        "The drive was set to its least. If the blower runs, unplug it and change the relay. "
        "If it does not, the Δp sensor's zero has leapt: use `hivol doctor`.",
        invalidates=True,
        null_code="AN",
    ),
    "not_closed": Flag(
        "The board has not confirmed that the air stopped and that the Δp sensor's zero held. "
        "Pull again. If that changes nothing, the sensor was lost by then.",
        invalidates=True,
        null_code="AN",
    ),
    "line_unfit": Flag(
        "The calibration cannot be right for this sampler's venturi and Δp sensor. Calibrate it, "
        "and use `hivol recompute`.",
        invalidates=True,
        null_code="AS",
    ),
    "check_failed": Flag(
        "A flow or leak check failed, and no good one lies between it and this run.",
        invalidates=True,
        null_code="AS",
    ),
    "rows_disagree": Flag(
        "Two archives were merged, and their field sheets say different things of this filter. "
        "Import the right sheet again.",
        invalidates=True,
        null_code="AI",
    ),
    "voided": Flag("The technician voided the run.", invalidates=True, null_code="AL"),
    # So do these, which the host raises when a run breaks one of its limits.
    "time_limit": _limit("The sampled time is too far from the plan.", "limit_time_percent", "AG"),
    "unseen_limit": _limit("The trigger went unseen for too long.", "limit_time_percent", "AV"),
    "flow_limit": _limit("The mean flow is too far from the setpoint.", "limit_flow_percent", "AH"),
    "flow_low": _limit("The mean actual flow is too low.", "limit_least_m3_min", "AH"),
    "flow_high": _limit("The mean actual flow is too high.", "limit_most_m3_min", "AH"),
    "cv_limit": _limit("The flow varied too much.", "limit_cv_percent", "AH"),
    "outage_limit": _limit("There were too many outages.", "limit_outages", "AV"),
    "estimated_limit": _limit(
        "Too much of the run's flow was estimated.", "limit_estimated_percent", "AN"
    ),
    "substituted_limit": _limit(
        "Too much of the run lacked the air's temperature or pressure.",
        "limit_substituted_percent",
        "AI",
    ),
    "outside_calibration": _limit(
        "Too much of the run was outside the calibrated range of flows.",
        "limit_outside_percent",
        "AH",
    ),
    "calibration_old": _limit("The calibration was too old.", "limit_calibration_days", "AS"),
    "doubt_limit": _limit("Too much of the volume is in doubt.", "limit_doubt_percent", "AN"),
    # These put a share of the volume in doubt, which that last limit judges.
    "zero_shift": Flag(
        "The Δp sensor's zero moved by more than drift explains, or was disturbed while it was "
        "taken. Check its hoses for water and kinks.",
        qualifier="QP",
    ),
    "dp_stepped": Flag(
        "The measured flow stepped, and neither the drive nor the filter's drop agreed. The Δp "
        "sensor was wrong for a time. Check its hoses for water and leaks.",
        qualifier="QP",
    ),
    "flow_stepped": Flag(
        "The flow stepped without the drive. That was the mains, the filter or a Δp sensor that "
        "was wrong, which only the inlet barometer can tell apart.",
        qualifier="3",
    ),
    "filter_stepped": Flag(
        "The filter's drop changed suddenly, and the method reads high behind a tight filter. "
        "`hivol recompute --correction compensated` allows for that.",
        qualifier="3",
    ),
    "filter_tight": Flag(
        "The filter dropped more than the setting limit_filter_kpa allows, and the method reads "
        "high behind it. Look for a wet filter or a blocked inlet. Without the inlet barometer, a "
        "weak blower looks the same.",
        qualifier="3",
    ),
    "flow_unknown": Flag(
        "The blower was on and no flow showed, so air may have passed uncounted. Check the "
        "sensors' hoses, the blower and the inlet.",
        qualifier="3",
    ),
    "not_choked": Flag(
        "The filter's drop fell, or was far beyond the calibration, so the critical venturi was "
        "not choked and passed less air than was totalled. Check the mains voltage and the "
        "brushes, and the filter for a tear or a blockage.",
        qualifier="3",
    ),
    "pressure_jumped": Flag(
        "The barometer jumped as no weather can, and was taken as lost. Check it with "
        "`hivol adjust`.",
        qualifier="QP",
    ),
    "temperature_jumped": Flag(
        "The air's thermometer jumped as no weather can, and was taken as lost. Check it with "
        "`hivol adjust`.",
        qualifier="QT",
    ),
    "barometers_disagree": Flag(
        "The two barometers disagree by more than 10 hPa. Check them against a third, with "
        "`hivol adjust`.",
        qualifier="QP",
    ),
    "thermometers_disagree": Flag(
        "The air's thermometer and the one in the enclosure are too far apart. Check the first "
        "with `hivol adjust`, and shade the enclosure.",
        qualifier="QT",
    ),
    # The rest leave the verdict to the limits, and to how the run ended.
    "check_qualified": Flag(
        "A flow or leak check failed, and no good one lies between it and this run. The setting "
        "on_failed_check lets the run stand.",
        qualifier="QX",
    ),
    "outage": Flag(
        "The board lost power or restarted, or waited for its valve to get into place. It sampled "
        "nothing meanwhile.",
        qualifier="2",
    ),
    "conditional": Flag(
        "It sampled only while its trigger was on, so it is no sample of the whole time from its "
        "start to its end."
    ),
    "trigger_unseen": Flag(
        "The board lost power or restarted while it waited. Nobody knows whether the trigger was "
        "on meanwhile."
    ),
    "permit_lapsed": Flag(
        "The logger fell silent while it permitted sampling, so the run may lack an event that it "
        "was meant to catch. Check the logger and its line."
    ),
    "never_triggered": Flag(
        "The trigger never came on. If it should have, check its wires: `hivol status` shows its "
        "state."
    ),
    "always_triggered": Flag(
        "The trigger was on from the start to the end. Check that the contact is not stuck or "
        "shorted, and that the logger takes its permit back."
    ),
    "crash": Flag("The firmware crashed or hung, and restarted itself.", qualifier="2"),
    "clock_lost": Flag(
        "The clock chip stopped or jumped. Change its battery, and set the clock.", qualifier="2"
    ),
    "clock_set": Flag(
        "The clock was set during the run. Its times still follow the old setting.", qualifier="2"
    ),
    "temperature_substituted": Flag(
        "The air temperature was lost. The barometer's own stood in, less the enclosure's warmth, "
        "or else the last good reading.",
        qualifier="QT",
    ),
    "humidity_substituted": Flag("The humidity was lost. The last good reading stood in."),
    "pressure_substituted": Flag(
        "The barometer was lost. The last good reading stood in.", qualifier="QP"
    ),
    "inlet_lost": Flag(
        "The inlet barometer was lost, or its hose was off. Those minutes use the method's flow "
        "term.",
        qualifier="QP",
    ),
    "dp_estimated": Flag(
        "The Δp sensor was lost, so the drive was held and the flow taken as unchanged. Or Δp was "
        "over its range, so the drive backed off and the flow was taken as the top of that range.",
        qualifier="2",
    ),
    "dp_lost": Flag(
        "The Δp sensor stayed lost, or over its range, for a minute. Check its wires and hoses, "
        "and use `hivol doctor`."
    ),
    "drop_estimated": Flag(
        "The barometer under the filter was lost, so the critical venturi's flow was taken as "
        "unchanged.",
        qualifier="2",
    ),
    "drop_lost": Flag(
        "The barometer under the filter stayed lost for a minute when the blower was to start. "
        "Check its wires, and use `hivol doctor`."
    ),
    "bus_stuck": Flag("The sensors' bus hung. Check its wires for damp or damage.", qualifier="2"),
    "flow_off": Flag(
        "The flow was more than 5 % from its setpoint for over 5 minutes.", qualifier="W"
    ),
    "flow_out_of_range": Flag(
        "The flow was more than 10 % from its setpoint for a minute. If the drive was changed "
        "since it was tuned, use `hivol tune`.",
        qualifier="W",
    ),
    "valve_at_limit": Flag(
        "The valve was told to go to the end of its travel, and had none left.", qualifier="3"
    ),
    "speed_at_limit": Flag(
        "The blower was told to run at its full speed, or to stand still.", qualifier="3"
    ),
    "blockage": Flag(
        "The blower ran, yet too little air came. The filter or a hose is blocked; without an "
        "inlet barometer, a weak blower looks the same.",
        qualifier="3",
    ),
    "blower_weak": Flag(
        "The drive works and the filter is clear, yet too little air came. Check the mains voltage "
        "and the brushes.",
        qualifier="3",
    ),
    "blower_failure": Flag(
        "No air moved. Check the blower, its brushes, fuse and relay, and the drive's signal. A "
        "valve may be stuck shut. Without an inlet barometer, a sealed inlet or a loose Δp hose "
        "looks the same.",
        null_code="AN",
        qualifier="3",
    ),
    "valve_stuck": Flag(
        "The flow did not follow the valve. Check the valve and its wires.",
        null_code="AN",
        qualifier="3",
    ),
    "speed_stuck": Flag(
        "The flow did not follow the speed signal. Check its converter, its wires and the "
        "blower's controller.",
        null_code="AN",
        qualifier="3",
    ),
    "flow_changed": Flag(
        "A field sheet's flows at the start and the end are over 10 % apart, and two readings "
        "cannot show when the flow changed."
    ),
    "time_assumed": Flag("The field sheet gives no sampled time, so the planned one stands in."),
    "air_unknown": Flag(
        "The field sheet lacks the air's temperature or pressure. The actual volume is unknown, "
        "so the range of flows was widened to allow for any weather and altitude."
    ),
    "detail_dropped": Flag(
        "The flash was full, so some minutes have no record. The total is whole."
    ),
    "detail_missing": Flag("The board no longer had all the minute records. The total is whole."),
    "records_damaged": Flag(
        "Some minute records were damaged and are left out. The total is whole."
    ),
}

# What can put a share of the volume in doubt. All but the first are flags too.
DOUBTS = {
    "zero_drift": "the drift of the Δp sensor's zero",
    "zero_shift": "a shift in the Δp sensor's zero",
    "dp_stepped": "a Δp that the filter's drop contradicts",
    "flow_stepped": "steps in the flow that the drive did not make",
    "filter_stepped": "a sudden change in the filter",
    "filter_tight": "a filter that was too tight",
    "not_choked": "time in which the venturi was not choked",
    "flow_unknown": "time in which the flow is unknown",
    "dp_estimated": "a Δp that was lost while the flow was changing",
    "inlet_lost": "time without the inlet barometer",
    "pressure_jumped": "a jump of the barometer",
    "temperature_jumped": "a jump of the thermometer",
    "barometers_disagree": "barometers that disagree",
    "thermometers_disagree": "thermometers that disagree",
    "flow_changed": "a change of the flow between two readings",
}
DOUBT_WORTH_TELLING_PERCENT = 0.3  # on the screen. A day's drift is less.

ENDS = {
    "completed": End("It ran to its planned end."),
    "volume_reached": End("It reached its volume."),
    "time_reached": End("It reached its cap on sampled time."),
    "stopped": End("It was stopped on request."),
    "flow_out_of_range": End("It stopped because the flow could not be held.", "AH"),
    "sensor_failure": End("It stopped because the sensor that measures the flow was lost.", "AN"),
    "zero_failed": End(
        "It stopped because the flow's sensor read far from zero with the blower off. "
        "Check the relay, and the hoses for water.",
        "AN",
    ),
    "crashed": End("It stopped because the firmware crashed five times in a row.", "AN"),
    "restart_loop": End(
        "It stopped because the board restarted each time the blower did. Check the power supply.",
        "AV",
    ),
    "clock_lost": End("It stopped because the clock was lost before its next window.", "AN"),
    "no_trigger": End("It stopped because an install took its trigger away.", "AN"),
    "missed": End("It never started.", "AF"),
}

MISSED_REASONS = {
    "no_sample": "No new sample had been loaded.",
    "too_late": "The board had no power, or did not know the time, until it was over.",
    "sampling": "Another run was under way.",
    "on_bench": "The sampler was being calibrated or checked.",
    "no_calibration": "The board had no calibration.",
    "not_compensated": "The calibration had no compensated fit, which the settings ask for.",
    "setpoint_outside": "The flow was too far outside the calibrated range.",
    "no_trigger": "The board's profile no longer had its trigger.",
    "storage_full": "The flash was full of runs that nobody had pulled.",
}

# The words alone
FLAGS = {name: flag.words for name, flag in TABLE.items()}
END_REASONS = {name: end.words for name, end in ENDS.items()}


def explain(flag: str) -> str:
    return FLAGS.get(flag, "This flag is from newer firmware. Update hivol to see what it means.")


def explain_end(end_reason: str, missed_reason: str | None = None) -> str:
    words = END_REASONS.get(end_reason, f"It ended as {end_reason!r}.")
    return f"{words} {MISSED_REASONS.get(missed_reason, missed_reason)}" if missed_reason else words


def size(doubt_percent: float) -> str:
    """Beyond the whole volume, the estimate says nothing more.

    >>> size(1.234), size(871)
    ('1.23 %', 'over 100 %')
    """
    return "over 100 %" if doubt_percent > 100 else f"{doubt_percent:.3g} %"


def explain_doubts(doubts: dict[str, float]) -> str:
    """The greatest first.

    >>> explain_doubts({"zero_drift": 0.05, "flow_unknown": 0.4})
    "0.4 % from time in which the flow is unknown; 0.05 % from the drift of the Δp sensor's zero"
    """
    causes = sorted(doubts, key=doubts.__getitem__, reverse=True)
    return "; ".join(f"{size(doubts[cause])} from {DOUBTS.get(cause, cause)}" for cause in causes)
