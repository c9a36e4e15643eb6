"""hivol calibrate fit"""

from pathlib import Path
from typing import Any

import click

from hivol.calibration import Calibration
from hivol.cli import options, output
from hivol.cli.views.fit import print_fit
from hivol.methods.fit_diagnosis import likely_causes
from hivol.methods.orifice import OrificeCalibration
from hivol.worksheets import sampler


@click.command(
    "fit",
    epilog=output.example(
        "hivol calibrate fit --blank sheet.xlsx", "hivol calibrate fit sheet.xlsx -o cal.json"
    ),
)
@options.conditions(required=False)
@options.quantity("--orifice-slope", "orifice_slope", "number", "The certificate's Qstd slope.")
@options.quantity("--orifice-intercept", "orifice_intercept", "number", "Its Qstd intercept.")
@click.option("--orifice", type=options.FILE, help="An orifice saved by `hivol orifice fit`.")
@click.option("--previous", type=options.FILE, help="The last calibration, to compare with.")
@options.worksheet(sampler.BLANK)
@output.json_option
def command(
    worksheet: Path,
    saved: Path | None,
    orifice: Path | None,
    previous: Path | None,
    as_json: bool,
    **values: Any,
) -> None:
    """Fit a sampler's slope and intercept to a worksheet.

    Options supply or override the sheet's values. A fit with fewer than five points, or with r
    below 0.990, exits with 3 and cannot be uploaded.
    """
    options.keep_source(worksheet, saved)
    fitted = sampler.fit_worksheet(
        worksheet,
        orifice=OrificeCalibration.load(orifice).as_standard() if orifice else None,
        previous=Calibration.load(previous) if previous else None,
        **values,
    )
    calibration = fitted.calibration
    if saved:
        calibration.save(saved)
    options.print_account(fitted.account, as_json)
    if as_json:
        causes = likely_causes(calibration, fitted.rows)
        output.print_json(calibration.to_json() | {"causes": causes, "warnings": fitted.warnings})
    else:
        print_fit(calibration, fitted.rows)
    options.finish_fit(fitted.warnings, saved, calibration.accepted)
