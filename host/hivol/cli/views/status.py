"""A board's status, as people read it."""

from hivol import times
from hivol.board.status import ActiveRun, Status
from hivol.cli.views.run import standard
from hivol.tuning import drive_words

_STATES = {
    "waiting": "waiting for its schedule",
    "zeroing": "zeroing its Δp sensor, with the blower off",
    "starting": "about to start the blower, once the drive is in place",
    "paused": "paused until the next window",
    "closing": "closing its last run: leave the filter and the power as they are",
    "bench": "being calibrated or checked",
}


def status_fields(status: Status) -> list[tuple[str, str]]:
    air = f"{status.temperature_c:.1f} °C, {status.pressure_hpa:.1f} hPa"
    return [
        ("Sampler", f"{status.name} ({status.sampler})" if status.name else status.sampler),
        ("State", _STATES.get(status.state, status.state)),
        *(_run_fields(status, status.run) if status.run else _idle_fields(status)),
        ("Air", f"{air}, {status.rh_percent:.0f} % RH"),
        ("Calibration", _calibration(status)),
        ("Drive", drive_words(status.drive, status.tuned)),
        ("Clock", times.readable(status.time) if status.time else "not set"),
        ("Brushes", f"{status.blower_h:.1f} h"),
        ("Not pulled", f"{status.runs_not_pulled} run(s)"),
    ]


def _run_fields(status: Status, run: ActiveRun) -> list[tuple[str, str]]:
    drop = (
        ""
        if status.filter_drop_pa is None
        else f"; filter drop {status.filter_drop_pa / 1000:.2f} kPa"
    )
    return [
        ("Run", run.run_id + (f", sample {run.sample_id}" if run.sample_id else "")),
        (
            "Flow",
            f"{status.flow_std_m3_min:.4f} std m³/min; setpoint {run.flow_setpoint_m3_min:.4f}",
        ),
        ("Volume", f"{run.volume_std_m3:.3f} m³ {standard(status.reference_c)}"),
        ("Sampled", f"{times.span(run.sampled_s)}; {times.span(run.remaining_s)} to go"),
        ("Ends", times.readable(run.expected_end)),
        ("Valve", f"{status.valve_percent:.0f} % open{drop}")
        if status.drive == "valve"
        else ("Speed", f"set to {status.valve_percent:.0f} %{drop}"),
        *([("Flags", " ".join(run.flags))] if run.flags else []),
    ]


def _idle_fields(status: Status) -> list[tuple[str, str]]:
    fields = []
    if last := status.last_run:
        volume = f"{last.volume_std_m3:.3f} m³ {standard(last.reference_c)}"
        fields.append(("Last run", f"{last.run_id}: {last.end_reason}, {volume}"))
    if status.loaded_sample is not None:
        fields.append(("Loaded sample", status.loaded_sample or "(no id)"))
    if status.next_start:
        fields.append(("Next run", times.readable(status.next_start)))
    return fields


def _calibration(status: Status) -> str:
    if not (line := status.calibration):
        return "none"
    return (
        f"{line.id}: slope {line.slope:.3f}, intercept {line.intercept:.3f}, "
        f"{line.flow_min_m3_min:.3f} to {line.flow_max_m3_min:.3f} m³/min"
    )
