"""hivol mfc flux"""

import dataclasses
from pathlib import Path
from typing import Any

import click

from hivol import units
from hivol.cli import figures, mfc_options, options, output
from hivol.methods.mfc_flux import METHODS, Flux, Method
from hivol.worksheets import mfc, mfc_inputs


def _flux_unit(ctx: click.Context, param: click.Parameter, text: str) -> str:
    if (unit := units.find_unit(text, "flux")) is None:
        raise click.BadParameter(f"{text!r} is not a unit of flux, such as ng/m2/h or kg/m2/s.")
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
    default="ng/m2/h",
    show_default=True,
    callback=_flux_unit,
    help="To print and save fluxes in.",
)
@mfc_options.input_options(mfc_inputs.FLUX)
def command(
    method: Method,
    unit: str,
    dried: bool,
    table: Path | None,
    saved: Path | None,
    sheet: str | None,
    encoding: str | None,
    blank: Path | None,
    as_json: bool,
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
    mfc_options.check_output(table, saved)
    values = mfc_options.given(given)
    if not table:
        result = mfc.flux_values(method, values, dried)
        document = {"method": method} | dataclasses.asdict(result)
        options.report(as_json, document, _fields(result, unit, dried), result.warnings)
        return
    done = mfc.flux_table(method, table, values, dried=dried, sheet=sheet, encoding=encoding)
    headings = [f"{name} ({unit})" for name in ("uncorrected", "correction", "flux")]
    added = [[units.from_internal(f, "flux", unit) for f in _parts(r)] for r in done.results]
    mfc_options.report_table(done, headings, added, {"method": method}, saved, as_json)


def _parts(result: Flux) -> tuple[float, float, float]:
    apparent, true = result.apparent_flux_kg_m2_s, result.flux_kg_m2_s
    return apparent, true - apparent, true


def _fields(result: Flux, unit: str, dried: bool) -> list[tuple[str, str]]:
    apparent, correction, true = (figures.quantity(each, "flux", unit) for each in _parts(result))
    fields = [
        ("Flux", f"{true} ({result.flux_kg_m2_s:.3e} kg/m²/s)"),
        ("Uncorrected", apparent),
        ("Correction", "none, as the air was dried" if dried else correction),
    ]
    if result.evaporation_kg_m2_s is not None:
        fields.append(
            ("Evaporation", figures.quantity(result.evaporation_kg_m2_s, "flux", "g/m2/s"))
        )
    return fields
