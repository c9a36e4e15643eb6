"""hivol calibrate upload"""

import datetime
from pathlib import Path

import click

from hivol.basis import BASES, Basis
from hivol.board import uploads
from hivol.board.sampler import Sampler, connect
from hivol.build import Build
from hivol.calibration import Calibration, is_saved
from hivol.cli import output
from hivol.cli.board import port_option
from hivol.cli.params import Quantity
from hivol.cli.views.fit import print_fit
from hivol.cli.views.status import calibration_words
from hivol.lines import Lines, change_percent
from hivol.methods import plausibility
from hivol.runs.summary import CalibrationBrief
from hivol.service.checks import FLOW_LIMIT_PERCENT
from hivol.worksheets.sampler import fit_worksheet


@click.command(
    "upload",
    epilog=output.example(
        "hivol calibrate upload cal.json",
        "hivol calibrate upload --slope 35.134 --intercept -1.614",
        "hivol calibrate upload --slope 1.362 --intercept -0.012 --basis actual",
        "hivol calibrate upload look-up-table.xlsx",
    ),
)
@click.argument("file", required=False, type=click.Path(dir_okay=False, path_type=Path))
@click.option("--slope", type=Quantity("number", positive=True), help="Of √inH2O against m³/min.")
@click.option("--intercept", type=Quantity("number"), help="In √inH2O.")
@click.option(
    "--basis",
    type=click.Choice(BASES, case_sensitive=False),
    help="The flow that the line is against. By default standard. A critical venturi's line is "
    "Po/Pa against Qa/√T.",
)
@click.option(
    "--range",
    "flow_range",
    nargs=2,
    type=Quantity("flow", "m3/min", positive=True),
    metavar="LOW HIGH",
    help="The flows over which that line was fitted. By default a sampler's usual ones.",
)
@click.option("--date", type=click.DateTime(["%Y-%m-%d"]), help="Of the line or sheet; else today.")
@click.option("--force", is_flag=True, help="Take one from another board, or an unusual line.")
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
    basis: Basis | None = None,
) -> None:
    """Store a calibration on the board, read it back and make it active.

    FILE is what `calibrate fit -o` wrote, the worksheet itself, or a critical venturi's look-up
    table. A fit that fails its limits is not uploaded, and the exit status is 3. Nor is a line that
    cannot be right for this sampler.
    """
    if file and (slope, intercept, flow_range) == (None,) * 3:
        calibration = _for_a_board(_read(file, date and date.date(), basis))
        if calibration.accepted:
            uploads.check_fit_to_sample_by(calibration)
            with connect(port) as sampler:
                _upload(sampler, calibration, force)
    elif not file and slope is not None and intercept is not None:
        plausibility.line(slope, intercept)
        with connect(port) as sampler:
            build, day = Build.from_profile(sampler.info.profile), date and date.date()
            calibration = uploads.typed_line(build, slope, intercept, flow_range, day, basis)
            _upload(sampler, calibration, force)
    else:
        raise click.UsageError("Give either a FILE, or --slope and --intercept with any --range.")
    _report(calibration, as_json)


def _upload(sampler: Sampler, calibration: Calibration, force: bool) -> None:
    old = sampler.lines()
    sampler.upload_calibration(calibration, force)
    if doubt := Build.from_profile(sampler.info.profile).doubt_of_basis(calibration.lines):
        output.warn(f"{doubt} Check which it is, or use `hivol check flow`.")
    _warn_of_change(calibration, old)
    settings = sampler.settings()
    _warn_of_name(calibration, str(settings["name"]))
    if settings["correction"] == "compensated" and not (
        calibration.compensated or calibration.look_up
    ):
        output.warn(
            "This calibration has no compensated line, so no run can start and any schedule will "
            "be missed. Use `hivol calibrate guided`, or `hivol config set correction=method`."
        )


def _for_a_board(calibration: Calibration) -> Calibration:
    kept = uploads.for_a_board(calibration)
    if calibration.table and kept.table and kept != calibration:
        output.note(
            f"A board keeps {len(list(kept.table.cells()))} of this table's cells. They give all "
            f"the others to within {calibration.table.worst_percent(kept.table):.2f} %."
        )
    return kept


def _read(file: Path, date: datetime.date | None, basis: Basis | None) -> Calibration:
    if is_saved(file):
        if date or basis:
            raise click.UsageError("A saved fit has its own date and basis. Give the FILE alone.")
        return Calibration.load(file)
    fitted = fit_worksheet(file, date=date, basis=basis)
    for warning in fitted.warnings:
        output.warn(warning)
    return fitted.calibration


def _warn_of_change(calibration: Calibration, old: Lines | None) -> None:
    if not old:
        return
    flow = (old.method.flow_min_m3_min + old.method.flow_max_m3_min) / 2
    percent = change_percent(old, calibration.lines, flow) or 0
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
    if as_json:
        output.print_json(calibration.to_json() | {"uploaded": calibration.accepted})
    elif calibration.accepted:
        words = calibration_words(CalibrationBrief.of(calibration.lines), bool(calibration.look_up))
        click.echo(f"Calibration {calibration.id} is active: {words}.")
    else:
        print_fit(calibration)
    if not calibration.accepted:
        output.note("This fit fails its limits, and was not uploaded.")
        output.exit_outside_limits()
