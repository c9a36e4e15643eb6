"""hivol rotameter flow"""

import dataclasses
from pathlib import Path

import click

from hivol import units
from hivol.cli import figures, options, output
from hivol.cli.params import Quantity
from hivol.methods.air import Air
from hivol.methods.rotameter import FieldFlow, RotameterCalibration, field_flow


@click.command(
    "flow",
    epilog=output.example(
        "hivol rotameter flow --calibration r7.json --reading 62 --temperature 10C \\",
        "  --pressure 90kPa --duration 8h",
    ),
)
@click.option("--calibration", type=options.FILE, help="Saved by `hivol rotameter fit`.")
@options.quantity("--reading", "reading", "number", "On the rotameter's scale: 62.")
@options.quantity("--curve-flow", "curve_m3_min", "flow", "Or a flow read off a curve: 5L/min.")
@options.conditions(required=True)
@options.quantity(
    "--gauge-pressure",
    "gauge_pa",
    "dp",
    "In the rotameter, against the barometer: -4inH2O under suction.",
    default=0.0,
)
@click.option(
    "--duration",
    "duration_s",
    type=Quantity("duration", positive=True),
    help="Of the sample, for its volume.",
)
@click.option("--extrapolate", is_flag=True, help="Accept a reading beyond the calibrated ones.")
@options.reference()
@output.json_option
def command(
    calibration: Path | None,
    reading: float | None,
    curve_m3_min: float | None,
    gauge_pa: float,
    duration_s: float | None,
    extrapolate: bool,
    reference_k: float,
    as_json: bool,
    **values: float,
) -> None:
    """Find the standard flow for a reading in the field."""
    air = Air(**values)
    if calibration and reading is not None and curve_m3_min is None:
        result = RotameterCalibration.load(calibration).flow(
            reading, air, gauge_pa=gauge_pa, reference_k=reference_k, extrapolate=extrapolate
        )
    elif curve_m3_min is not None and not calibration and reading is None:
        result = field_flow(1000 * curve_m3_min, air, gauge_pa, reference_k)
    else:
        raise click.UsageError("Give either --calibration and --reading, or --curve-flow.")
    reference = units.reference_name(reference_k)
    document = dataclasses.asdict(result) | {"reference": reference, "reference_k": reference_k}
    fields = _fields(result, air, reference)
    if duration_s:
        volume_m3 = document["volume_std_m3"] = result.flow_std_l_min * duration_s / 60e3
        fields["Standard volume"] = f"{figures.quantity(volume_m3, 'volume', 'm3')} at {reference}"
    options.report(as_json, document, fields.items(), result.warnings)


def _fields(result: FieldFlow, air: Air, reference: str) -> dict[str, str]:
    ambient = figures.conditions(air.temperature_k, air.pressure_pa)
    return {
        "Standard flow": f"{_flow(result.flow_std_l_min)} at {reference}",
        "Actual flow": f"{_flow(result.flow_actual_l_min)} at {ambient}",
        "On the curve": _flow(result.curve_flow_l_min) + ", extrapolated" * result.extrapolated,
    }


def _flow(l_min: float) -> str:
    return f"{figures.digits(l_min)} L/min ({figures.quantity(l_min / 1000, 'flow', 'ft3/h')})"
