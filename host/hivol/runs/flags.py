"""Every flag and every end of a run, in plain words."""

FLAGS = {
    # Raised by the board, which notes when
    "outage": "The board lost power or restarted, and sampled nothing meanwhile.",
    "outage_unknown": "The clock was lost during an outage, so nobody knows how long that lasted.",
    "crash": "The firmware crashed or hung, and restarted itself.",
    "clock_lost": "The clock chip stopped or jumped. Change its battery, and set the clock.",
    "clock_set": "The clock was set during the run. Its times still follow the old setting.",
    "temperature_substituted": "The air temperature was lost. The barometer's own stood in, less "
    "the enclosure's warmth, or else the last good reading.",
    "humidity_substituted": "The humidity was lost. The last good reading stood in.",
    "pressure_substituted": "The barometer was lost. The last good reading stood in.",
    "inlet_lost": "The inlet barometer was lost, or its hose was off. Those minutes use the "
    "method's flow term.",
    "dp_estimated": "The Δp sensor was lost. The valve was held, and the flow taken as unchanged.",
    "dp_lost": "The Δp sensor stayed lost for a minute. Check its wires and hoses.",
    "bus_stuck": "The sensors' bus hung. Check its wires for damp or damage.",
    "flow_off": "The flow was more than 5 % from its setpoint for over 5 minutes.",
    "flow_out_of_range": "The flow was more than 10 % from its setpoint for a minute.",
    "valve_at_limit": "The valve was told to go to the end of its travel, and had none left.",
    "blockage": "The valve works, yet too little air came. The filter or a hose is blocked; "
    "without an inlet barometer, a weak blower looks the same.",
    "blower_weak": "The valve works and the filter is clear, yet too little air came. "
    "Check the mains voltage and the brushes.",
    "blower_failure": "No air moved. Check the blower, its brushes, fuse and relay, and that the "
    "valve is not stuck shut; without an "
    "inlet barometer, a sealed inlet or a loose Δp hose looks the same.",
    "valve_stuck": "The flow did not follow the valve. Check the valve and its wires.",
    "blower_stuck_on": "Air still moved after the blower was switched off, and was not totalled. "
    "The valve was shut. Unplug the blower, and change the relay.",
    "detail_dropped": "The flash was full, so some minutes have no record. The total is whole.",
    # Found by the host
    "detail_missing": "The board no longer had all the minute records. The total is whole.",
    "records_damaged": "Some minute records were damaged and are left out. The total is whole.",
    "volume_mismatch": "The volume recomputed from the minute records is not the board's total.",
    "time_limit": "The sampled time is too far from the plan.",
    "flow_limit": "The mean flow is too far from the setpoint.",
    "cv_limit": "The flow varied too much.",
    "outage_limit": "There were too many outages.",
    "estimated_limit": "Too much of the run was estimated without Δp.",
    "substituted_limit": "Too much of the run lacked the air's temperature or pressure.",
    "outside_calibration": "Too much of the run was outside the calibrated range of flows.",
    "calibration_old": "The calibration was too old.",
}

END_REASONS = {
    "completed": "It ran to its planned end.",
    "volume_reached": "It reached its volume.",
    "stopped": "It was stopped on request.",
    "flow_out_of_range": "It stopped because the flow could not be held.",
    "sensor_failure": "It stopped because the Δp sensor was lost.",
    "zero_failed": "It stopped because the Δp sensor read far from zero with the blower off. "
    "Check the relay, and the hoses for water.",
    "crashed": "It stopped because the firmware crashed five times in a row.",
    "restart_loop": "It stopped because the board restarted each time the blower did. "
    "Check the power supply.",
    "clock_lost": "It stopped because the clock was lost before its next window.",
    "missed": "It never started.",
}

MISSED_REASONS = {
    "no_sample": "No new sample had been loaded.",
    "too_late": "The board had no power, or did not know the time, until it was over.",
    "sampling": "Another run was under way.",
    "on_bench": "The sampler was being calibrated or checked.",
    "no_calibration": "The board had no calibration.",
    "not_compensated": "The calibration had no compensated fit, which the settings ask for.",
    "setpoint_outside": "The flow was too far outside the calibrated range.",
    "storage_full": "The flash was full of runs that nobody had pulled.",
}


def explain(flag: str) -> str:
    return FLAGS.get(flag, "This flag is from newer firmware. Update hivol to see what it means.")


def explain_end(end_reason: str, missed_reason: str | None = None) -> str:
    words = END_REASONS.get(end_reason, f"It ended as {end_reason!r}.")
    return f"{words} {MISSED_REASONS.get(missed_reason, missed_reason)}" if missed_reason else words
