"""What the calc commands share: a sampler's line from its options, and the report."""

import dataclasses
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from hivol import units
from hivol.calibration import Calibration, Indicator
from hivol.cli import figures, options
from hivol.files import Json
from hivol.methods.calculations import SamplerLine


def line_options() -> Callable[[options.F], options.F]:
    return options.together(
        options.quantity("--slope", "slope", "number", "Of the sampler's calibration."),
        options.quantity("--intercept", "intercept", "number", "Of the sampler's calibration."),
        click.option(
            "--indicator",
            type=click.Choice(["gauge", "manometer", "recorder"]),
            help="What the sampler is read by.  [default: gauge]",
        ),
        click.option("--calibration", type=options.FILE, help="A saved fit, in place of those 3."),
    )


def sampler_line(
    slope: float | None, intercept: float | None, indicator: str | None, calibration: Path | None
) -> SamplerLine:
    kind: Indicator = "recorder" if indicator == "recorder" else "gauge"
    if slope is not None and intercept is not None and not calibration:
        return SamplerLine(slope, intercept, kind)
    if slope is not None or intercept is not None or not calibration:
        raise click.UsageError("Give either --slope and --intercept, or --calibration.")
    line = SamplerLine.of(Calibration.load(calibration))
    if indicator and kind != line.indicator:
        raise click.UsageError(f"{calibration} is for a {line.indicator}. Leave out --indicator.")
    return line


def standard(value: float, kind: str, reference_k: float) -> str:
    """A standard flow or volume, with its conditions."""
    unit = "m3/min" if kind == "flow" else "m3"
    return f"{figures.quantity(value, kind, unit)} at {units.reference_name(reference_k)}"


def reference_keys(reference_k: float) -> Json:
    return {"reference": units.reference_name(reference_k), "reference_k": reference_k}


def report(as_json: bool, result: Any, fields: dict[str, str], keys: Json) -> None:
    """Print one of the results of `hivol.methods.calculations`. `keys` are added to its JSON."""
    document = dataclasses.asdict(result)
    warnings = document.pop("warnings")
    options.report(as_json, document | keys, fields.items(), warnings)
