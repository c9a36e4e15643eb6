"""hivol calibrate guided"""

import functools
from pathlib import Path
from typing import Any

import click

from hivol.basis import Basis
from hivol.board.sampler import Sampler, connect
from hivol.board.wanted import wanted
from hivol.calibration import Calibration
from hivol.cli import dialog, options, output
from hivol.cli.board import basis_option, flow_option, port_option, progress_bar
from hivol.cli.targets import Target
from hivol.cli.views.fit import print_fit
from hivol.cli.views.tuning import print_tuning
from hivol.errors import HivolError, InputError
from hivol.lines import change_percent
from hivol.methods import fit_diagnosis
from hivol.service import guided, tune
from hivol.service.bench import Bench
from hivol_shared.fit import MIN_POINTS
from hivol_shared.flow import PA_PER_INH2O

_POINTS_TAKE_S = 1800
_TUNING_PAUSES_S = 60


@click.command(
    "guided",
    epilog=output.example(
        "hivol calibrate guided",
        "hivol calibrate guided --orifice-slope 9.8 --orifice-intercept -0.03 --warm-up 15min",
    ),
)
@flow_option
@basis_option
@click.option(
    "--points",
    type=click.IntRange(MIN_POINTS, guided.MAX_POINTS),
    default=MIN_POINTS,
    help="How many flows to measure.",
)
@dialog.bench_options(warm_up="10min")
@click.option(
    "--tune/--no-tune",
    "tuning",
    default=None,
    help="Whether to tune the drive first. By default if it has no tuning that still fits.",
)
@click.option("-o", "--output", "saved", type=Target(), help="Also save the fit as JSON.")
@port_option
@output.json_option
def command(
    flow: float | None,
    points: int,
    unit: str,
    warm_up_s: float,
    saved: Path | None,
    port: str | None,
    as_json: bool,
    tuning: bool | None = None,
    basis: Basis | None = None,
    **given: Any,
) -> None:
    """Calibrate the sampler against an orifice, step by step.

    The board tunes its drive if need be, warms the blower and holds each flow; you read the
    orifice's manometer. The calibration changes only when you approve the fit. Left alone for five
    minutes, the blower stops by itself. On a critical venturi you change the suction yourself,
    with the orifice's plates or its valve.
    """
    dialog.require_terminal("Fill in a worksheet instead: see `hivol calibrate fit --help`.")
    with connect(port) as sampler, dialog.on_standard_error(as_json):
        if tuning:
            sampler.require_tunable()
        may_tune = tuning is not False and sampler.is_tunable()
        held = wanted(sampler, flow, basis)
        bench = dialog.clear_for_bench(sampler, max(warm_up_s, tune.TAKES_S) + _POINTS_TAKE_S)
        orifice, warnings = dialog.choose_orifice(sampler, given)
        setpoint = held.at_25c(sampler)
        with bench:
            dialog.have_orifice_fitted()
            if may_tune:
                warm_up_s -= _tune(bench, held.at_reference(sampler), is_ordered=bool(tuning))
            dialog.zero_and_warm(bench, bench.first_dp_pa, warm_up_s)
            kind = guided.Session if sampler.has_drive else guided.PlateSession
            session = kind(bench, orifice, setpoint, points, held.basis)
            _measure_all(session, unit)
            calibration, approved = _review(sampler, session, setpoint, unit)
        try:
            if approved:
                sampler.upload_calibration(calibration)
                click.echo(f"Calibration {calibration.id} is active. Take the orifice off.")
        finally:  # above all if the upload failed
            if saved:
                calibration.save(saved)
    if as_json:
        output.print_json(calibration.to_json() | {"uploaded": approved, "warnings": warnings})
    if not calibration.accepted:
        output.note("This fit fails its limits, and was not uploaded.")
        output.exit_outside_limits()
    if not approved:
        raise HivolError("Nothing was uploaded. The board's calibration is as it was.")


def _tune(bench: Bench, flow: float | None, is_ordered: bool) -> int:
    """If it is needed. Returns the seconds for which that has warmed the motor."""
    if not is_ordered:
        if bench.tuning:
            output.note("Trying whether the drive's tuning still fits.")
        if (reason := tune.why_needed(bench, flow)) is None:
            return 0
        output.note(f"{reason} Tuning comes first, and takes about 5 to 10 minutes.")
    try:
        with progress_bar("Tuning the drive") as advance:
            tuned = tune.tune(bench, flow, advance)
    except tune.UnfitDriveError as refusal:
        otherwise = "--no-tune skips the tuning, but such a drive may not hold the points either."
        raise HivolError(f"{refusal} {otherwise}") from refusal
    print_tuning(tuned.tuning)
    options.warn_all(tuned.warnings)
    click.echo()
    return max(0, tuned.took_s - _TUNING_PAUSES_S)


def _measure_all(session: guided.Session, unit: str) -> None:
    output.note("Type the manometer as one figure (4.7), or as both legs of a U-tube (2.3 + 2.4).")
    if not session.first:
        output.note("A trial reading comes first, to find the sampler's range.")
    for number in range(session.first, session.count + 1):
        _measure(session, number, unit)


def _measure(session: guided.Session, number: int, unit: str) -> None:
    label = f"Point {number} of {session.count}" if number else "Trial"
    if isinstance(session, guided.PlateSession):
        _have_plate_fitted(session, number)
    hold = functools.partial(session.hold, number)
    record = functools.partial(session.record, number)
    point = dialog.take_reading(label, hold, record, unit)
    flow, gauge = session.flow_m3_min(number), point.reading / PA_PER_INH2O
    output.note(f"  {flow:.4f} {session.basis} m³/min, with the sampler at {gauge:.3g} inH2O")
    if isinstance(session, guided.PlateSession) and session.repeats_a_suction(number):
        output.warn(
            "That is the suction of the point before. The points must differ, so change the plate "
            "or the valve each time. You can redo this one at the end."
        )
    if abs(surprise := session.surprise_percent(number)) > session.surprising_percent:
        output.warn(
            f"That flow is {surprise:+.0f} % from what {session.forecast}. If this reading was "
            "the slip, you can redo the point at the end."
        )


def _have_plate_fitted(session: guided.PlateSession, number: int) -> None:
    session.pause()
    fitting = (
        "Fit the orifice's next tighter plate, or shut its valve a little further"
        if number > 1
        else "Fit the orifice's most open plate, or open its valve fully"
    )
    inches = session.aim_pa(number) / PA_PER_INH2O
    dialog.wait_until_ready(f"{fitting}. Aim for a suction of about {inches:.0f} inH2O.")


def _review(
    sampler: Sampler, session: guided.Session, setpoint: float, unit: str
) -> tuple[Calibration, bool]:
    """The last fit, and whether it was approved."""
    previous = next(reversed(sampler.calibrations()), None)
    while True:
        calibration = session.fit()
        _show(calibration, previous, setpoint)
        choices = ["u"] * calibration.accepted + [str(n + 1) for n in range(session.count)] + ["q"]
        upload = "u to upload it, " * calibration.accepted
        question = f"Type {upload}a point's number to redo that point, or q to quit"
        choice = dialog.ask(question, functools.partial(_one_of, choices))
        if not choice.isdigit():
            return calibration, choice == "u"
        _measure(session, int(choice), unit)


def _one_of(choices: list[str], text: str) -> str:
    if (choice := text.strip().lower()) not in choices:
        raise InputError(f"That is not one of {', '.join(choices)}.")
    return choice


def _show(calibration: Calibration, previous: Calibration | None, setpoint: float) -> None:
    click.echo()
    print_fit(calibration)
    line = calibration.method
    if fit := calibration.compensated:
        click.echo(f"Compensated fit: slope {fit.slope:.3f}, intercept {fit.intercept:.3f}.")
    change = (
        change_percent(previous.lines, calibration.lines, setpoint)
        if previous and line.slope > 0
        else None
    )
    if previous and change is not None:
        click.echo(
            f"Against {previous.id} (slope {previous.method.slope:.3f}, intercept "
            f"{previous.method.intercept:.3f}), the flow at {setpoint:.3f} m³/min changes by "
            f"{change:+.1f} %."
        )
    options.warn_all(fit_diagnosis.doubts(calibration, previous=previous))
    flows = [point.flow_std_m3_min for point in calibration.points]
    if calibration.indicator != "critical" and not min(flows) <= setpoint <= max(flows):
        output.warn(
            f"These flows do not span the setpoint, {setpoint:.3f} standard m³/min. Check the "
            "trial reading, the blower's mains and brushes, or choose another flow."
        )
