"""Runs, as people read them."""

from collections.abc import Collection, Sequence

import click

from hivol import times
from hivol.cli.columns import print_columns
from hivol.cli.output import print_fields
from hivol.cli.views.trigger import triggered_fields
from hivol.runs import flags
from hivol.runs.summary import Summary


def standard(reference_c: float) -> str:
    return f"at {reference_c:g} °C and 101.325 kPa"


def print_run(run: Summary) -> None:
    verdict = click.style("valid", fg="green") if run.valid else click.style("INVALID", fg="red")
    fields = [
        ("Run", run.run_id + (f" on {run.sampler_name}" if run.sampler_name else "")),
        ("Sample", run.sample_id or "(no id)"),
        ("Verdict", verdict),
        *(("", reason) for reason in run.invalid_reasons),
        ("Standard volume", f"{run.volume_std_m3:.3f} m³ {standard(run.reference_c)}"),
        *(_measurements(run) if run.sampled_s else []),
        ("Start", times.readable(run.start)),
        (
            "End",
            f"{times.readable(run.end)}. {flags.explain_end(run.end_reason, run.missed_reason)}",
        ),
        *(triggered_fields(run, run.trigger) if run.trigger else []),
        *_troubles(run),
    ]
    print_fields(fields)


def print_runs(
    runs: Sequence[Summary], recomputed: Collection[str] = (), amended: Collection[str] = ()
) -> None:
    """`recomputed` and `amended` are the ids of those to be marked so."""
    references = {run.reference_c for run in runs}
    headers = ("Run", "Sample", "Start", "Hours", "Std m³", "± m³", "Verdict", "Flags")
    marks = {"(recomputed)": recomputed, "(amended)": amended}
    rows = (
        run_row(
            run, [mark for mark, ids in marks.items() if run.run_id in ids], len(references) > 1
        )
        for run in runs
    )
    print_columns(headers, rows, text_columns=(0, 1, 2, 6, 7))
    if len(references) == 1:
        click.echo(f"Volumes are {standard(references.pop())}.")


def print_changed(runs: Sequence[Summary]) -> None:
    """Earlier runs, after news of a check or from the board."""
    if runs:
        click.echo(f"\nThat changes {len(runs)} earlier run(s):")
        print_runs(runs)


def print_flag_key(runs: Sequence[Summary]) -> None:
    if used := dict.fromkeys(flag for run in runs for flag in run.flags):
        click.echo()
        print_fields((flag, flags.explain(flag)) for flag in used)
        click.echo("\n`hivol report RUN` gives the times and the figures.")


def uncertainty(expanded_m3: float, volume_m3: float) -> str:
    if 0 < volume_m3 < expanded_m3:
        return "more than the volume itself"
    share = f" ({100 * expanded_m3 / volume_m3:.1f} %)" if volume_m3 else ""
    return f"± {_rounded(expanded_m3)} m³{share}, k = 2"


def _rounded(expanded_m3: float) -> str:
    return f"{expanded_m3:.{3 if expanded_m3 < 1 else 1}f}"


def run_row(run: Summary, marks: list[str], with_reference: bool) -> tuple[str, ...]:
    return (
        run.run_id,
        run.sample_id,
        times.readable(run.start)[:16],
        f"{run.sampled_s / 3600:.2f}",
        f"{run.volume_std_m3:.3f}" + f" at {run.reference_c:2g} °C" * with_reference,
        _rounded(run.volume_uncertainty_m3) if run.sampled_s else "",
        run.verdict.replace("invalid", "INVALID"),
        " ".join(marks + run.flags),
    )


def _measurements(run: Summary) -> list[tuple[str, str]]:
    cv = "" if run.flow_cv_percent is None else f", CV {run.flow_cv_percent:.2f} %"
    fields = [
        ("Uncertainty", uncertainty(run.volume_uncertainty_m3, run.volume_std_m3)),
        ("Actual volume", f"{run.volume_actual_m3:.3f} m³"),
    ]
    if run.doubt_percent >= flags.DOUBT_WORTH_TELLING_PERCENT:
        fields.insert(1, ("In doubt", flags.explain_doubts(run.doubts)))
    if run.volume_recomputed_m3 is not None:
        fields.append(
            ("Recomputed", f"{run.volume_recomputed_m3:.3f} standard m³, from the minutes")
        )
    if run.volume_compensated_m3 is not None and run.volume_method_m3 is not None:
        both = (
            f"method {run.volume_method_m3:.3f} m³, compensated {run.volume_compensated_m3:.3f} m³"
        )
        verb = "totalled by" if run.drive == "none" else "controlled to"
        fields.append(("By flow term", f"{both}; {verb} {run.correction}"))
    if run.calibration:
        line = f"slope {run.calibration.slope:.3f}, intercept {run.calibration.intercept:.3f}"
        line += ", against actual flow" * (run.calibration.basis == "actual")
        line = "a critical venturi's" if run.meter == "critical" else line
        fields.append(("Calibration", f"{run.calibration.id}: {line}"))
    planned = "triggered" + " or lost" * bool(run.outage_s) if run.trigger else "planned"
    return [
        *fields,
        ("Mean flow", f"{run.flow_m3_min(run.flow_basis):.4f} {run.flow_basis} m³/min{cv}"),
        (
            "Temperature",
            _range(run.temperature_min_c, run.temperature_mean_c, run.temperature_max_c, "°C"),
        ),
        (
            "Pressure",
            _range(run.pressure_min_hpa, run.pressure_mean_hpa, run.pressure_max_hpa, "hPa"),
        ),
        ("Sampled", f"{times.span(run.sampled_s)} of {times.span(run.planned_s)} {planned}"),
    ]


def _range(low: float | None, mean: float | None, high: float | None, unit: str) -> str:
    return f"{low:.1f} to {high:.1f} {unit}, mean {mean:.1f}"


def _troubles(run: Summary) -> list[tuple[str, str]]:
    fields = [
        ("Outage", f"{times.readable(outage.start)}, {_length(outage.seconds)}")
        for outage in run.outages
    ]
    if run.outage_count > len(run.outages):
        fields.append(("Outages", f"{run.outage_count} in all, for {times.span(run.outage_s)}"))
    when = {fault.flag: f" from {fault.time[5:10]} {fault.time[11:19]}" for fault in run.faults}
    return fields + [
        ("Flag", f"{flag}{when.get(flag, '')}. {flags.explain(flag)}") for flag in run.flags
    ]


def _length(seconds: int | None) -> str:
    return "of unknown length" if seconds is None else times.span(seconds)
