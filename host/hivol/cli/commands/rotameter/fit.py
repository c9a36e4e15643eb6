"""hivol rotameter fit"""

from pathlib import Path
from typing import Any, get_args

import click

from hivol import units
from hivol.cli import figures, options, output
from hivol.cli.views.fit import print_verdict
from hivol.methods.rotameter import LABEL, RotameterCalibration
from hivol.methods.rotameter_practice import Method
from hivol.worksheets import rotameter

_METHODS: dict[str, Method] = {each.replace(" ", "-"): each for each in get_args(Method)}
_VERDICTS = {True: "met", False: "NOT MET", None: "unknown"}


@click.command(
    "fit",
    epilog=output.example(
        "hivol rotameter fit --blank sheet.xlsx", "hivol rotameter fit sheet.xlsx -o r7.json"
    ),
)
@click.option("--method", type=click.Choice(list(_METHODS)), help="Else the sheet's.")
@click.option("--degree", type=click.IntRange(1, 3), help="Of the curve.  [default: 2]")
@click.option(
    "--units",
    "system",
    type=click.Choice(["si", "inch-pound"]),
    help="To print in; else those of the sheet's volumes.",
)
@options.elevation()
@options.worksheet(rotameter.BLANK)
@output.json_option
def command(
    worksheet: Path,
    method: str | None,
    system: str | None,
    saved: Path | None,
    as_json: bool,
    **values: Any,
) -> None:
    """Fit a curve to a rotameter's runs on a meter, or to reference flows.

    On a wet test meter or a gasometer, a calibration that breaks a condition of ASTM D3195 exits
    with 3. One on a bubble meter or a flow meter is marked as outside that practice.
    """
    options.keep_source(worksheet, saved)
    fitted = rotameter.fit_worksheet(worksheet, method=_METHODS.get(method or ""), **values)
    calibration = fitted.calibration
    if saved:
        calibration.save(saved)
    options.print_account(fitted.account, as_json)
    if as_json:
        output.print_json(calibration.to_json() | {"warnings": fitted.warnings})
    else:
        inch_pound = system == "inch-pound" if system else fitted.inch_pound
        _print_points(calibration, "ft3/h" if inch_pound else "L/min")
        output.print_fields(_summary(calibration, inch_pound))
        _print_checks(calibration)
    options.finish_fit(fitted.warnings, saved, calibration.accepted)


def _in(unit: str, flow_l_min: float) -> float:
    return units.from_internal(flow_l_min / 1000, "flow", unit)


def _print_points(calibration: RotameterCalibration, unit: str) -> None:
    highest = figures.digits(_in(unit, max(point.flow_l_min for point in calibration.points)), 5)
    places, symbol = len(highest.partition(".")[2]), figures.symbol(unit)
    rows = [
        [
            str(number),
            point.direction,
            f"{point.reading:g}",
            f"{_in(unit, point.meter_flow_l_min):.{places}f}",
            f"{_in(unit, point.flow_l_min):.{places}f}",
            f"{_in(unit, point.residual_l_min):+.{places}f}",
        ]
        for number, point in enumerate(calibration.points, 1)
    ]
    flows = [f"{name}\n{symbol}" for name in ("Meter", "Corrected", "Residual")]
    headers = ["Run", "Series", f"Reading\n{calibration.scale_unit}".strip(), *flows]
    output.print_table(headers, rows, text_columns=[1])
    click.echo()


def _summary(calibration: RotameterCalibration, inch_pound: bool) -> list[tuple[str, str]]:
    bench, unit = calibration.bench, "ft3/h" if inch_pound else "L/min"
    room = figures.conditions(bench.temperature_k, bench.pressure_pa, inch_pound)
    hysteresis, (low, high) = calibration.hysteresis_percent, calibration.reading_range
    fields = [
        ("Calibration", calibration.id),
        ("Rotameter", calibration.rotameter),
        ("Meter", f"{bench.method} {bench.meter}".strip()),
        ("Air", room if bench.rh_percent is None else f"{room}, {bench.rh_percent:.0f} % RH"),
        ("Curve", f"{figures.symbol(unit)} = {_polynomial(calibration, unit)}"),
        ("Holds", f"for R of {low:g} to {high:g}, {LABEL}"),
        ("Hysteresis", "" if hysteresis is None else f"up to {hysteresis:.2f} % of the top flow"),
    ]
    return [(label, value) for label, value in fields if value]


def _polynomial(calibration: RotameterCalibration, unit: str) -> str:
    terms = zip(calibration.coefficients, ("", " R", " R²", " R³"), strict=False)
    text = " + ".join(f"{_in(unit, coefficient):.5g}{power}" for coefficient, power in terms)
    return text.replace("+ -", "- ")


def _print_checks(calibration: RotameterCalibration) -> None:
    click.echo()
    rows = [[check.name, _VERDICTS[check.ok], check.detail] for check in calibration.checks]
    title = "ASTM D3195" if calibration.bench.is_in_practice else "Outside ASTM D3195"
    output.print_table([title, "", ""], rows, text_columns=[0, 1, 2])
    unknown = calibration.accepted and any(check.ok is None for check in calibration.checks)
    met = "met every condition that could be checked" if unknown else "met every condition"
    met += "" if calibration.bench.is_in_practice else " of hivol's own"
    print_verdict(calibration.accepted, met if calibration.accepted else "to meet every condition")
