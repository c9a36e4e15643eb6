"""hivol calc setpoint"""

from pathlib import Path

import click

from hivol import units
from hivol.basis import Basis
from hivol.calibration import Indicator
from hivol.cli import figures, options, output
from hivol.cli.commands.calc import common
from hivol.cli.params import Quantity
from hivol.cli.targets import Target
from hivol.files import Json
from hivol.methods import calculations, plausibility
from hivol.methods.air import Air
from hivol.methods.calculations import SamplerLine
from hivol.terms import READING_NAMES, as_read
from hivol_shared import atmosphere

_TEMPERATURES = {"C": range(-30, 50, 5), "F": range(-20, 120, 10)}
_CORNERS = tuple(f"°{degrees} \\ " for degrees in _TEMPERATURES)  # of a saved table
_PRESSURE_STEPS = {"mmHg": 10.0, "hPa": 10.0, "kPa": 1.0, "inHg": 0.4}


@click.command(
    "setpoint",
    epilog=output.example(
        "hivol calc setpoint --flow 225L/min --slope 35.134 --intercept -1.614 \\",
        "  --temperature 20C --pressure 752.5mmHg",
        "hivol calc setpoint --flow 225L/min --calibration cal.json --table --elevation 270m",
        "hivol calc setpoint --flow 1.13m3/min --basis actual --indicator recorder \\",
        "  --slope 24.486 --intercept 0.341 --temperature 20C --pressure 752mmHg",
    ),
)
@options.quantity("--flow", "flow_m3_min", "flow", "The flow wanted.", required=True)
@options.basis(
    "Whether that is a standard or an actual flow.  [default: as the line]", "--flow-basis"
)
@click.option(
    "--season",
    type=(Quantity("temperature"), Quantity("pressure")),
    metavar="TEMPERATURE PRESSURE",
    help="For a mass-flow controller: the mean air in which an actual flow is wanted.",
)
@common.line_options()
@options.conditions(required=False)
@options.reference()
@click.option("--table", is_flag=True, help="Tabulate it, around --pressure or --elevation.")
@click.option(
    "--temperature-unit",
    type=click.Choice(list(_TEMPERATURES)),
    default="C",
    show_default=True,
    help="Of the table's rows.",
)
@click.option(
    "--pressure-unit",
    type=click.Choice(list(_PRESSURE_STEPS)),
    default="mmHg",
    show_default=True,
    help="Of the table's columns.",
)
@click.option(
    "-o", "--output", "saved", type=Target(_CORNERS), help="Save the table: .xlsx or .csv."
)
@output.json_option
def setpoint(
    flow_m3_min: float,
    slope: float | None,
    intercept: float | None,
    indicator: Indicator | None,
    calibration: Path | None,
    temperature_k: float | None,
    pressure_pa: float | None,
    elevation_m: float | None,
    reference_k: float,
    table: bool,
    temperature_unit: str,
    pressure_unit: str,
    saved: Path | None,
    as_json: bool,
    basis: Basis | None = None,
    flow_basis: Basis | None = None,
    season: tuple[float, float] | None = None,
) -> None:
    """Find the reading that gives a flow, or a table of them."""
    line, doubts = common.read_line(slope, intercept, indicator, calibration, basis)
    if season and flow_basis == "standard":
        raise click.UsageError("--season is for an actual flow. Leave out it or --flow-basis.")
    if season:  # such a controller holds the mass flow that it was set to
        air = Air(*season, elevation_m)
        doubts += air.check()
        flow_m3_min, flow_basis = flow_m3_min * air.density(reference_k), "standard"
    target = _Target(flow_m3_min, flow_basis or line.basis, line, reference_k, doubts)
    if table or saved:
        pressures, warnings = _pressures(pressure_pa, elevation_m, pressure_unit)
        target.tabulate(temperature_unit, pressures, pressure_unit, warnings, saved, as_json)
    elif temperature_k and pressure_pa:
        target.report(Air(temperature_k, pressure_pa, elevation_m), as_json)
    else:
        raise click.UsageError("Give --temperature and --pressure, or --table.")


def _pressures(
    pressure_pa: float | None, elevation_m: float | None, unit: str
) -> tuple[list[float], list[str]]:
    """Seven round pressures about the site's, and the doubts about that."""
    if pressure_pa:
        warnings = plausibility.pressure(pressure_pa, elevation_m)
    elif elevation_m is not None:
        warnings = plausibility.elevation(elevation_m)
        pressure_pa = atmosphere.standard_pressure(elevation_m)
    else:
        raise click.UsageError("A table needs the site's usual --pressure, or its --elevation.")
    step = _PRESSURE_STEPS[unit]
    middle = round(units.from_internal(pressure_pa, "pressure", unit) / step)
    return [round((middle + offset) * step, 1) for offset in range(-3, 4)], warnings


class _Target:
    """A flow to be set on a sampler."""

    def __init__(
        self,
        flow_m3_min: float,
        basis: Basis,
        line: SamplerLine,
        reference_k: float,
        doubts: list[str],
    ) -> None:
        self.flow_m3_min, self.basis, self.line = flow_m3_min, basis, line
        self.reference_k, self.doubts = reference_k, doubts
        is_chart = line.indicator == "recorder"
        self.key = "recorder_reading" if is_chart else "gauge_inh2o"
        self.label = READING_NAMES[line.indicator].capitalize() + " (inH2O)" * (not is_chart)

    def report(self, air: Air, as_json: bool) -> None:
        flow, reference_k = self.flow_m3_min, self.reference_k
        result = calculations.setpoint(flow, self.line, air, reference_k, self.basis)
        reading, density = as_read(result.reading, self.line.indicator), air.density(reference_k)
        standard = flow * density if self.basis == "actual" else flow
        fields = {
            self.label: f"{reading:.2f}",
            "Standard flow": common.standard(standard, "flow", reference_k),
            "Actual flow": figures.quantity(standard / density, "flow", "m3/min"),
            "Air": figures.conditions(air.temperature_k, air.pressure_pa),
        }
        flows = {"flow_std_m3_min": standard, "flow_actual_m3_min": standard / density}
        document = {self.key: reading} | flows | self._keys()
        options.report(as_json, document, fields.items(), self.doubts + result.warnings)

    def tabulate(
        self,
        degrees: str,
        pressures: list[float],
        unit: str,
        warnings: list[str],
        saved: Path | None,
        as_json: bool,
    ) -> None:
        temperatures_k = [
            units.to_internal(each, "temperature", degrees) for each in _TEMPERATURES[degrees]
        ]
        pressures_pa = [units.to_internal(each, "pressure", unit) for each in pressures]
        result = calculations.setpoint_table(
            self.flow_m3_min, self.line, temperatures_k, pressures_pa, self.reference_k, self.basis
        )
        readings = [[as_read(each, self.line.indicator) for each in row] for row in result.readings]
        headings = [f"°{degrees} \\ {unit}", *(f"{each:g}" for each in pressures)]
        rows = [[t, *row] for t, row in zip(_TEMPERATURES[degrees], readings, strict=True)]
        warnings = self.doubts + warnings + result.warnings
        if saved:
            self._save(saved, headings, rows)
        if as_json:
            axes = {"temperatures_k": temperatures_k, "pressures_pa": pressures_pa}
            output.print_json(axes | {self.key: readings, "warnings": warnings} | self._keys())
        else:
            self._print(headings, rows)
        options.warn_all(warnings)

    def _keys(self) -> Json:
        bases = {"basis": self.line.basis, "flow_basis": self.basis}
        return bases | common.reference_keys(self.reference_k)

    def _titles(self) -> list[str]:
        flow = common.standard(self.flow_m3_min, "flow", self.reference_k)
        if self.basis == "actual":
            flow = f"an actual flow of {figures.quantity(self.flow_m3_min, 'flow', 'm3/min')}"
        return [
            f"{self.label} for {flow}",
            f"Slope {self.line.slope:.5g}, intercept {self.line.intercept:.4g}, against "
            f"{self.line.basis} flow. "
            "Use the pressure at the site, not at sea level.",
        ]

    def _print(self, headings: list[str], rows: list[list[float]]) -> None:
        click.echo("\n".join([*self._titles(), ""]))
        places = 1 if rows[0][1] >= 10 else 2
        texts = [[f"{row[0]:g}", *(f"{each:.{places}f}" for each in row[1:])] for row in rows]
        output.print_table(headings, texts)

    def _save(self, path: Path, headings: list[str], rows: list[list[float]]) -> None:
        from hivol.tables import write_table

        rounded = [[round(each, 2) for each in row] for row in rows]
        write_table(path, [*([title] for title in self._titles()), [], headings, *rounded])
        output.note(f"Saved {path}.")
