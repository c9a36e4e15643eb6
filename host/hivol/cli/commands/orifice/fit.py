"""hivol orifice fit"""

from pathlib import Path
from typing import Any

import click

from hivol import units
from hivol.calibration import Fit
from hivol.cli import figures, options, output
from hivol.cli.views.fit import print_verdict
from hivol.methods.orifice import OrificeCalibration, OrificePoint
from hivol.worksheets import orifice
from hivol_shared import fit
from hivol_shared.flow import PA_PER_INH2O, STANDARD_TEMPERATURE_K

_HEADERS = (
    *("Run", "Volume\nm³", "Time\nmin", "Orifice\ninH2O", "Qstd\nm³/min", "Qa\nm³/min"),
    *("Flow term\ny", "Residual\ny"),
)


@click.command(
    "fit",
    epilog=output.example(
        "hivol orifice fit --blank runs.xlsx", "hivol orifice fit runs.xlsx -o orifice.json"
    ),
)
@options.conditions(required=False)
@options.worksheet(orifice.BLANK)
@output.json_option
def command(worksheet: Path, saved: Path | None, as_json: bool, **values: Any) -> None:
    """Fit an orifice's standard and actual pairs to timed runs.

    Options supply or override the sheet's values. A fit with fewer than five runs, or with r
    below 0.990, exits with 3.
    """
    options.keep_source(worksheet, saved)
    fitted = orifice.fit_worksheet(worksheet, **values)
    calibration = fitted.calibration
    if saved:
        calibration.save(saved)
    options.print_account(fitted.account, as_json)
    if as_json:
        advice = {"causes": fitted.causes, "warnings": fitted.warnings}
        output.print_json(calibration.to_json() | advice)
    else:
        output.print_table(_HEADERS, [_row(*each) for each in enumerate(calibration.points, 1)])
        click.echo()
        output.print_fields(_summary(calibration))
        limits = f"{fit.MIN_POINTS} runs or more, and r of at least {fit.MIN_R:.3f}"
        print_verdict(calibration.accepted, limits, fitted.causes)
    options.finish_fit(fitted.warnings, saved, calibration.accepted)


def _row(number: int, point: OrificePoint) -> list[str]:
    return [
        str(number),
        figures.digits(point.volume_m3),
        f"{point.duration_s / 60:.3f}",
        f"{point.orifice_pa / PA_PER_INH2O:.2f}",
        f"{point.flow_std_m3_min:.4f}",
        f"{point.flow_actual_m3_min:.4f}",
        f"{point.y:.4f}",
        f"{point.residual:+.4f}",
    ]


def _summary(calibration: OrificeCalibration) -> list[tuple[str, str]]:
    fields = [
        ("Calibration", calibration.id),
        ("Orifice", calibration.serial),
        ("Air", figures.conditions(calibration.temperature_k, calibration.pressure_pa)),
        ("Standard (Qstd)", _pair(calibration.standard)),
        ("Actual (Qa)", _pair(calibration.actual)),
        ("Qstd is at", units.reference_name(STANDARD_TEMPERATURE_K)),
    ]
    return [(label, value) for label, value in fields if value]


def _pair(line: Fit) -> str:
    return f"slope {line.slope:.5f}, intercept {line.intercept:.5f}, r {line.r:.5f}"
