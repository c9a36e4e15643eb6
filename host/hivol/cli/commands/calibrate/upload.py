"""hivol calibrate upload"""

import datetime
from pathlib import Path

import click

from hivol import files
from hivol.board import uploads
from hivol.board.sampler import connect
from hivol.calibration import Calibration
from hivol.cli import output
from hivol.cli.board import port_option
from hivol.cli.params import Quantity
from hivol.cli.views.fit import print_fit
from hivol.lines import Lines, flow_under
from hivol.service.checks import FLOW_LIMIT_PERCENT
from hivol.tables.grid import MAX_BYTES
from hivol.worksheets.sampler import fit_worksheet


@click.command(
    "upload",
    epilog=output.example(
        "hivol calibrate upload cal.json",
        "hivol calibrate upload --slope 35.134 --intercept -1.614",
    ),
)
@click.argument("file", required=False, type=click.Path(dir_okay=False, path_type=Path))
@click.option("--slope", type=Quantity("number", positive=True), help="Of √inH2O against m³/min.")
@click.option("--intercept", type=Quantity("number"), help="In √inH2O.")
@click.option(
    "--range",
    "flow_range",
    nargs=2,
    type=Quantity("flow", "m3/min", positive=True),
    metavar="LOW HIGH",
    help="The flows over which that line was fitted. By default those of 10 to 100 inH2O.",
)
@click.option("--date", type=click.DateTime(["%Y-%m-%d"]), help="Of that line. By default today.")
@click.option("--force", is_flag=True, help="Take one that was measured on another board.")
@port_option
@output.json_option
def command(
    file: Path | None,
    slope: float | None,
    intercept: float | None,
    flow_range: tuple[float, float] | None,
    date: datetime.datetime | None,
    port: str | None,
    as_json: bool,
    force: bool = False,
) -> None:
    """Store a calibration on the board, read it back and make it active.

    FILE is what `calibrate fit -o` wrote, or the worksheet itself. A fit that fails its limits is
    not uploaded, and the exit status is 3. Nor is a line that cannot be right for this sampler.
    """
    if file and (slope, intercept, flow_range, date) == (None,) * 4:
        calibration = _read(file)
    elif not file and slope is not None and intercept is not None:
        calibration = Calibration.from_line(slope, intercept, flow_range, date and date.date())
    else:
        raise click.UsageError("Give either a FILE alone, or --slope and --intercept.")
    if calibration.accepted:
        uploads.check_fit_to_sample_by(calibration)
        with connect(port) as sampler:
            old = sampler.lines()
            sampler.upload_calibration(calibration, force)
            _warn_of_change(calibration, old)
            _warn_of_name(calibration, str(sampler.settings()["name"]))
    _report(calibration, as_json)


def _read(file: Path) -> Calibration:
    if file.suffix.lower() == ".json" or files.read_bytes(file, MAX_BYTES).startswith(b"{"):
        return Calibration.load(file)
    fitted = fit_worksheet(file)
    for warning in fitted.warnings:
        output.warn(warning)
    return fitted.calibration


def _warn_of_change(calibration: Calibration, old: Lines | None) -> None:
    if not old:
        return
    flow = (old.method.flow_min_m3_min + old.method.flow_max_m3_min) / 2
    percent = 100 * (flow_under(flow, old.method, calibration.method.line) / flow - 1)
    if abs(percent) > FLOW_LIMIT_PERCENT:
        output.warn(
            f"This changes the flow by {percent:+.0f} % against calibration {old.id}, which is "
            "more than a flow check allows. Check the figures, or use `hivol check flow`."
        )


def _warn_of_name(calibration: Calibration, name: str) -> None:
    """A worksheet's word for its sampler proves nothing, so this is no refusal."""
    theirs = "" if calibration.measured_on else calibration.sampler
    if name and theirs and name.casefold() != theirs.casefold():
        output.warn(
            f"The calibration is of sampler {theirs!r}, and this board is called {name!r}. "
            "Check that they are the same."
        )


def _report(calibration: Calibration, as_json: bool) -> None:
    line = calibration.method
    if as_json:
        output.print_json(calibration.to_json() | {"uploaded": calibration.accepted})
    elif calibration.accepted:
        click.echo(
            f"Calibration {calibration.id} is active: slope {line.slope:.3f}, intercept "
            f"{line.intercept:.3f}, for {line.flow_min_m3_min:.3f} to "
            f"{line.flow_max_m3_min:.3f} m³/min."
        )
    else:
        print_fit(calibration)
    if not calibration.accepted:
        output.note("This fit fails its limits, and was not uploaded.")
        output.exit_outside_limits()
