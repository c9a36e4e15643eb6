"""hivol mfc correct"""

import dataclasses
from pathlib import Path
from typing import Any

import click

from hivol.cli import figures, mfc_options, options, output
from hivol.errors import InputError
from hivol.methods.mfc import Correction
from hivol.units import parse_labelled
from hivol.worksheets import mfc, mfc_inputs


@click.command(
    "correct",
    epilog=output.example(
        "hivol mfc correct --value 2.5ng/m3 --rh 80 --temperature 30C --pressure 1003hPa",
        "hivol mfc correct --table traps.xlsx -o corrected.xlsx",
    ),
)
@mfc_options.input_options(mfc_inputs.CORRECT)
def command(
    value: str | None,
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
    """Correct a mixing ratio for water vapour (Lee 2000).

    The result keeps the value's unit; that of a trapped mass is in kg per kg of dry air. Do not
    use this for a venturi, or on top of a Webb correction.
    """
    if blank:
        options.write_blank(mfc_inputs.CORRECT_BLANK, blank)
        return
    mfc_options.check_output(table, saved, roles)
    values, unit = mfc_options.given(given), "kg/kg"
    if value is not None:
        values["value"], unit = _labelled(value)
    if not table:
        _report(mfc.correct_values(values, dried), unit, dried, as_json)
        return
    done = mfc.correct_table(
        table, values, dried=dried, sheet=sheet, encoding=encoding, roles=roles
    )
    if cell := done.table.rows[0].get(mfc_inputs.VALUE.field):
        unit = cell.unit
    label = f" ({unit})" if unit else ""
    headings = [f"uncorrected{label}", "water used (g/kg)", "factor", f"corrected{label}"]
    added = [[r.apparent_value, 1000 * r.water_ratio, r.factor, r.value] for r in done.results]
    mfc_options.report_table(done, headings, added, {"unit": unit}, saved, as_json)


def _labelled(text: str) -> tuple[float, str]:
    try:
        return parse_labelled(text)
    except InputError as error:
        raise click.BadParameter(str(error), param_hint="'--value'") from error


def _report(result: Correction, unit: str, dried: bool, as_json: bool) -> None:
    fields = {
        "Corrected": f"{figures.digits(result.value)} {unit}".strip(),
        "Uncorrected": f"{figures.digits(result.apparent_value)} {unit}".strip(),
        "Factor": f"{result.factor:.5f}" + ", as dried air needs no correction" * dried,
        "Water ratio": f"{1000 * result.water_ratio:.2f} g/kg",
    }
    document = dataclasses.asdict(result) | {"unit": unit}
    options.report(as_json, document, fields.items(), result.warnings)
