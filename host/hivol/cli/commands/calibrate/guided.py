"""hivol calibrate guided"""

import functools
from pathlib import Path
from typing import Any

import click

from hivol.board.sampler import Sampler, connect
from hivol.calibration import Calibration
from hivol.cli import dialog, options, output
from hivol.cli.board import flow_option, port_option
from hivol.cli.views.fit import print_fit
from hivol.errors import HivolError, InputError
from hivol.methods import fit_diagnosis
from hivol.service import checks, drift, guided
from hivol.service.bench import FIRST_DP_PA
from hivol_shared.fit import MIN_POINTS
from hivol_shared.flow import PA_PER_INH2O

_POINTS_TAKE_S = 1800
_SURPRISING_PERCENT = 8


@click.command(
    "guided",
    epilog=output.example(
        "hivol calibrate guided",
        "hivol calibrate guided --orifice-slope 9.8 --orifice-intercept -0.03 --warm-up 15min",
    ),
)
@flow_option
@click.option(
    "--points",
    type=click.IntRange(MIN_POINTS, guided.MAX_POINTS),
    default=MIN_POINTS,
    help="How many flows to measure.",
)
@dialog.bench_options(warm_up="10min")
@click.option("-o", "--output", "saved", type=options.FILE, help="Also save the fit as JSON.")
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
    **given: Any,
) -> None:
    """Calibrate the sampler against an orifice, step by step.

    The board warms the blower and holds each flow; you read the orifice's manometer. Nothing
    changes until you approve the fit. Left alone for five minutes, the blower stops by itself.
    """
    dialog.require_terminal("Fill in a worksheet instead: see `hivol calibrate fit --help`.")
    with connect(port) as sampler, dialog.on_standard_error(as_json):
        bench = dialog.clear_for_bench(sampler, warm_up_s + _POINTS_TAKE_S)
        orifice, warnings = dialog.choose_orifice(sampler, given)
        setpoint = checks.setpoint_at_25c(sampler, flow)
        with bench:
            dialog.prepare(bench, FIRST_DP_PA, warm_up_s)
            session = guided.Session(bench, orifice, setpoint, points)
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


def _measure_all(session: guided.Session, unit: str) -> None:
    output.note(
        "Type the manometer as one figure (4.7), or as both legs of a U-tube (2.3 + 2.4).\n"
        "A trial reading comes first, to find the sampler's range."
    )
    for number in range(session.count + 1):
        _measure(session, number, unit)


def _measure(session: guided.Session, number: int, unit: str) -> None:
    label = f"Point {number} of {session.count}" if number else "Trial"
    hold = functools.partial(session.hold, number)
    record = functools.partial(session.record, number)
    point = dialog.take_reading(label, hold, record, unit)
    gauge = point.reading / PA_PER_INH2O
    output.note(f"  {point.flow_std_m3_min:.4f} m³/min, with the sampler at {gauge:.1f} inH2O")
    if abs(surprise := session.surprise_percent(number)) > _SURPRISING_PERCENT:
        output.warn(
            f"That flow is {surprise:+.0f} % from what the trial foretells. If this reading was "
            "the slip, you can redo the point at the end."
        )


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
    if previous and line.slope > 0:
        change = drift.change_percent(previous, calibration, setpoint)
        click.echo(
            f"Against {previous.id} (slope {previous.method.slope:.3f}, intercept "
            f"{previous.method.intercept:.3f}), the flow at {setpoint:.3f} m³/min changes by "
            f"{change:+.1f} %."
        )
    options.warn_all(fit_diagnosis.doubts(calibration, previous=previous))
    if not line.flow_min_m3_min <= setpoint <= line.flow_max_m3_min:
        output.warn(
            f"These flows do not span the setpoint, {setpoint:.3f} m³/min. Check the trial "
            "reading, the blower's mains and brushes, or choose another flow."
        )
