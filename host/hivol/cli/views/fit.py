"""A sampler's calibration on the screen."""

from collections.abc import Sequence

import click

from hivol import units
from hivol.calibration import Calibration, Point
from hivol.cli import figures, output
from hivol.methods.fit_diagnosis import likely_causes
from hivol_shared import fit
from hivol_shared.flow import PA_PER_INH2O, STANDARD_TEMPERATURE_K


def print_fit(calibration: Calibration, rows: Sequence[int] = ()) -> None:
    """The points with their residuals, the line, the verdict, and the likely cause of a failure.

    `rows` are the points' rows in their worksheet, if they came from one.
    """
    if calibration.points:
        _print_points(calibration)
        click.echo()
    output.print_fields(_summary(calibration))
    if calibration.points:
        limits = f"{fit.MIN_POINTS} points or more, and r of at least {fit.MIN_R:.3f}"
        print_verdict(calibration.accepted, limits, likely_causes(calibration, rows))


def print_verdict(accepted: bool, limits: str, causes: Sequence[str] = ()) -> None:
    word = click.style("Accepted", fg="green") if accepted else click.style("Rejected", fg="red")
    click.echo(f"\n{word}: it {'has' if accepted else 'needs'} {limits}.")
    for cause in causes:
        click.echo(f"Likely cause: {cause}")


def _print_points(calibration: Calibration) -> None:
    headers = ["Point", "Orifice\ninH2O"] if calibration.orifice else ["Point"]
    headers += ["Flow\nm³/min", "Gauge\ninH2O" if calibration.indicator == "gauge" else "Recorder"]
    results = zip(calibration.points, calibration.terms, calibration.residuals, strict=True)
    rows = [
        [str(number), *_readings(calibration, point), *_fitted(term, residual)]
        for number, (point, term, residual) in enumerate(results, 1)
    ]
    output.print_table([*headers, "Flow term\ny", "Residual\ny", "Residual\n% of y"], rows)


def _readings(calibration: Calibration, point: Point) -> list[str]:
    orifice = [f"{(point.orifice_pa or 0) / PA_PER_INH2O:.2f}"] if calibration.orifice else []
    scale = PA_PER_INH2O if calibration.indicator == "gauge" else 1
    return [*orifice, f"{point.flow_std_m3_min:.4f}", f"{point.reading / scale:.2f}"]


def _fitted(term: float, residual: float) -> list[str]:
    return [f"{term:.3f}", f"{residual:+.3f}", f"{100 * residual / term:+.1f}" if term else ""]


def _summary(calibration: Calibration) -> list[tuple[str, str]]:
    line, orifice = calibration.method, calibration.orifice
    temperature_k, pressure_pa = calibration.temperature_k, calibration.pressure_pa
    fields = {
        "Calibration": calibration.id,
        "Sampler": calibration.sampler,
        "Air": temperature_k and pressure_pa and figures.conditions(temperature_k, pressure_pa),
        "Orifice": orifice
        and f"{orifice.serial}: slope {orifice.slope:g}, intercept {orifice.intercept:g}".lstrip(
            ": "
        ),
        "Slope": figures.digits(line.slope, 5),
        "Intercept": f"{line.intercept:.3f}",
        "r": "" if line.r is None else f"{line.r:.5f}",
        "Flows": f"{line.flow_min_m3_min:.3f} to {line.flow_max_m3_min:.3f} m³/min "
        f"at {units.reference_name(STANDARD_TEMPERATURE_K)}",
    }
    return [(label, str(value)) for label, value in fields.items() if value]
