"""A run's volume under a corrected calibration. What was pulled stays as it is."""

import dataclasses
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta

from hivol.calibration import Calibration
from hivol.errors import InputError
from hivol.runs import validity
from hivol.runs.archive import Archive
from hivol.runs.minutes import Minutes, flow_by
from hivol.runs.summarise import judged
from hivol.runs.summary import CalibrationBrief, Entry, Recomputation, Summary
from hivol_shared import records
from hivol_shared.flow import standard_flow
from hivol_shared.meter import Meter, meter_for

MAX_REASON = 500
_MOST_RATIO = 1.7  # the largest known mistake, an actual-flow pair, is 1.6
_KEYS = (
    "volume_std_m3 volume_uncertainty_m3 volume_actual_m3 flow_mean_m3_min calibration correction "
    "outside_s valid invalid_reasons flags"
)


def recompute(
    archive: Archive,
    run_ids: list[str],
    calibration: Calibration,
    reason: str,
    correction: str | None = None,
) -> list[Entry]:
    """Store a recomputation beside each run, or beside none if one cannot be recomputed.

    `correction` is the flow term, "method" or "compensated"; by default each run's own.
    """
    reason = " ".join(reason.split())
    if not (0 < len(reason) <= MAX_REASON and reason.isprintable()):
        raise InputError(f"Give the reason, in {MAX_REASON} printable characters at most.")
    if objection := calibration.objection():
        raise InputError(f"Nothing was recomputed. {objection}")
    entries = [archive.entry(run_id) for run_id in dict.fromkeys(run_ids)]
    revised = [_revised(archive, entry.pulled, calibration, correction) for entry in entries]
    for entry, run in zip(entries, revised, strict=True):
        changes = {key: run.to_json()[key] for key in _KEYS.split()}
        archive.add_calibration(run.sampler, calibration)
        archive.add_recomputation(Recomputation(run.run_id, _now(entry), reason, changes))
    return [archive.entry(run.run_id) for run in revised]


def corrected_line(runs: Iterable[Summary], slope: float, intercept: float) -> Calibration:
    """A typed line to `recompute` these runs by.

    It keeps the date and the flows of the oldest calibration that it corrects, so that typing a
    line cannot make a calibration younger, or its range wider.
    """
    briefs = (run.calibration for run in runs if run.calibration)
    if (old := min(briefs, key=lambda brief: brief.date, default=None)) is None:
        return Calibration.from_line(slope, intercept)
    flows = (old.flow_min_m3_min, old.flow_max_m3_min)
    return Calibration.from_line(slope, intercept, flows, date.fromisoformat(old.date))


def _now(entry: Entry) -> str:
    """After the last recomputation, even if another laptop's clock was ahead."""
    earlier = (datetime.fromisoformat(each.time) for each in entry.recomputations)
    moments = [datetime.now(UTC), *(moment + timedelta(seconds=1) for moment in earlier)]
    return max(moments).isoformat(timespec="seconds")


def _revised(
    archive: Archive, run: Summary, calibration: Calibration, correction: str | None
) -> Summary:
    minutes, correction = archive.minutes(run.run_id), correction or run.correction
    _check_run(run, minutes, calibration, correction)
    old = meter_for(archive.stored(run.run_id))
    new = calibration.lines.meter(correction)
    ratio, limit_flags = _ratio(run, minutes, old, new), validity.broken_limits(run)
    if not 1 / _MOST_RATIO <= ratio <= _MOST_RATIO:
        raise InputError(
            f"That would change run {run.run_id} by {100 * (ratio - 1):+.0f} %, which is no "
            "correction. Check that the line is the sampler's, and not the orifice's."
        )
    scaled = dataclasses.replace(
        run,
        volume_std_m3=round(run.volume_std_m3 * ratio, 6),
        volume_actual_m3=round(run.volume_actual_m3 * ratio, 6),
        flow_mean_m3_min=round(run.flow_mean_m3_min * ratio, 6),
        calibration=CalibrationBrief.of(calibration.lines),
        correction=correction,
        outside_s=_outside_s(minutes, new) if minutes.records else run.outside_s,
        flags=[flag for flag in run.flags if flag not in limit_flags],
    )
    return judged(scaled, minutes, calibration)


def _check_run(run: Summary, minutes: Minutes, calibration: Calibration, correction: str) -> None:
    if not run.volume_std_m3:
        raise InputError(f"Run {run.run_id} sampled no air. Leave it out.")
    if not minutes.recorded_m3 and "compensated" in (correction, run.correction):
        raise InputError(
            f"Run {run.run_id} has no minute records, which the compensated flow term needs. "
            "Merge in an archive that has them."
        )
    has_drops = any(minute.filter_drop_pa is not None for minute in minutes.records)
    if correction == "compensated" and not (calibration.compensated and has_drops):
        lacking = f"Run {run.run_id}" if calibration.compensated else "The calibration"
        raise InputError(
            f"{lacking} has no readings of the inlet barometer, which the compensated flow term "
            "needs. Use --correction method."
        )


def _ratio(run: Summary, minutes: Minutes, old: Meter, new: Meter) -> float:
    """Scaling the board's total lets the records stand for any that are missing."""
    if minutes.recorded_m3:
        return minutes.recomputed_m3(new) / minutes.recomputed_m3(old)
    flow, line = run.flow_at_25_c, new.line_for(None)
    ratio = standard_flow(old.line_for(None).term(flow), line.slope, line.intercept) / flow
    if ratio <= 0:
        raise InputError(f"That line gives run {run.run_id} no flow. Check its intercept.")
    return ratio


def _outside_s(minutes: Minutes, meter: Meter) -> float:
    def is_outside(minute: records.Minute) -> bool:
        return not meter.line_for(minute.filter_drop_pa).covers(flow_by(meter, minute))

    steady = (minute for minute in minutes.records if not minute.flags & records.STARTING)
    return sum(int(minute.sampled_ms) for minute in steady if is_outside(minute)) / 1000
