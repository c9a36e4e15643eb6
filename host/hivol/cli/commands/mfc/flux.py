"""hivol mfc flux"""

import dataclasses
from pathlib import Path
from typing import Any

import click

from hivol import units
from hivol.cli import figures, mfc_options, options, output
from hivol.errors import InputError
from hivol.methods.mfc_flux import METHODS, Flux, Method
from hivol.methods.molar import MolarFlux
from hivol.worksheets import mfc, mfc_inputs


def _flux_unit(ctx: click.Context, param: click.Parameter, text: str | None) -> str | None:
    if text is None:
        return None
    if (unit := units.find_unit(text, "flux") or units.find_unit(text, "molar flux")) is None:
        raise click.BadParameter(f"{text!r} is not a unit of flux, such as ng/m2/h or umol/m2/s.")
    return unit


@click.command(
    "flux",
    epilog=output.example(
        "hivol mfc flux --method gradient --apparent-flux 1.5ng/m2/h --apparent-ratio 2.1pg/g \\",
        "  --evaporation 0.015g/m2/s --water-ratio 0.02",
        "hivol mfc flux --method dynamic-chamber --blank chamber.xlsx",
    ),
)
@click.option("--method", type=click.Choice(METHODS), required=True)
@click.option(
    "--unit",
    metavar="UNIT",
    callback=_flux_unit,
    help="To print and save fluxes in.  [default: ng/m2/h, or umol/m2/s for moles]",
)
@mfc_options.input_options(mfc_inputs.FLUX)
def command(
    method: Method,
    unit: str | None,
    dried: bool,
    table: Path | None,
    saved: Path | None,
    sheet: str | None,
    encoding: str | None,
    blank: Path | None,
    as_json: bool,
    roles: dict[str, str] | None = None,
    **given: Any,
) -> None:
    """Correct a surface flux for water vapour (Lee 2000).

    Give an apparent flux, or the two samples that it comes from. Bare numbers are SI, and a flux
    away from the surface is positive. Do not add a Webb correction.

    \b
    Method               First sample   Second sample
    gradient             lower          upper
    eddy-accumulation    downdraughts   updraughts
    closed-chamber       earlier        later
    dynamic-, hybrid-    inlet          outlet
    """
    if blank:
        options.write_blank(mfc_inputs.flux_blank(method), blank)
        return
    mfc_options.check_output(table, saved, roles)
    values = mfc_options.given(given)
    if not table:
        result = mfc.flux_values(method, values, dried)
        document = {"method": method} | dataclasses.asdict(result)
        fields = _fields(result, unit or _usual_unit(result), dried)
        options.report(as_json, document, fields, result.warnings)
        return
    done = mfc.flux_table(
        method, table, values, dried=dried, sheet=sheet, encoding=encoding, roles=roles
    )
    unit = unit or _usual_unit(done.results[0])
    headings = [f"{name} ({unit})" for name in ("uncorrected", "correction", "flux")]
    added = [_parts(result, unit) for result in done.results]
    mfc_options.report_table(done, headings, added, {"method": method}, saved, as_json)


def _usual_unit(result: Flux | MolarFlux) -> str:
    return "umol/m2/s" if isinstance(result, MolarFlux) else "ng/m2/h"


def _parts(result: Flux | MolarFlux, unit: str) -> list[float]:
    """The apparent flux, the correction and the true flux, in that unit."""
    kind, apparent, true = "flux", result.apparent_flux_kg_m2_s, result.flux_kg_m2_s
    if isinstance(result, MolarFlux) and units.find_unit(unit, "molar flux"):
        kind, apparent, true = "molar flux", result.apparent_flux_mol_m2_s, result.flux_mol_m2_s
    if apparent is None or true is None or not units.find_unit(unit, kind):
        raise InputError(
            f"A flux in {unit} needs the gas's molar mass, to go between moles and mass. "
            "Give --molar-mass, or another --unit."
        )
    return [units.from_internal(each, kind, unit) for each in (apparent, true - apparent, true)]


def _fields(result: Flux | MolarFlux, unit: str, dried: bool) -> list[tuple[str, str]]:
    shown = (f"{figures.digits(each)} {figures.symbol(unit)}" for each in _parts(result, unit))
    apparent, correction, true = shown
    by_mass = "" if result.flux_kg_m2_s is None else f" ({result.flux_kg_m2_s:.3e} kg/m²/s)"
    fields = [
        ("Flux", true + by_mass),
        ("Uncorrected", apparent),
        ("Correction", "none, as the air was dried" if dried else correction),
    ]
    if result.evaporation_kg_m2_s is not None:
        fields.append(
            ("Evaporation", figures.quantity(result.evaporation_kg_m2_s, "flux", "g/m2/s"))
        )
    return fields
