"""Corrections for a mass-flow controller from named inputs: one set, or each row of a table."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from hivol import numerals
from hivol.errors import InputError
from hivol.methods import mfc, mfc_flux
from hivol.methods.mfc import Correction, Moisture, needed
from hivol.methods.mfc_flux import Flux, Measurements, Method, Sample
from hivol.tables import Cell, Row, Table, read_table, write_table
from hivol.worksheets import mfc_inputs as inputs
from hivol.worksheets.mfc_inputs import Input
from hivol.worksheets.sheet import refuse_fraction
from hivol_shared.flow import ZERO_CELSIUS_K

Values = Mapping[str, float]  # in internal units, by the names in `mfc_inputs`
R = TypeVar("R", bound=Correction | Flux)

_MAX_WARNINGS = 20


@dataclass(frozen=True)
class Results(Generic[R]):
    """One result for each row of a table."""

    table: Table
    results: list[R]
    warnings: list[str]

    def save(
        self, path: Path, headings: Sequence[str], added: Sequence[Sequence[float | str]]
    ) -> None:
        """Write the table's own columns, and after them the `added` values of each row."""
        columns = self.table.columns
        rows = [
            [*(_copied(row.cell(column)) for column in columns), *more]
            for row, more in zip(self.table.rows, added, strict=True)
        ]
        write_table(path, [[*(column.heading for column in columns), *headings], *rows])


def correct_values(values: Values, dried: bool = False) -> Correction:
    """Correct a `value`, or the mixing ratio in kg/kg of a trapped `mass`."""
    if ("value" in values) == ("mass" in values):
        raise InputError("Give either a value, or a trap's mass with its flow and duration.")
    moisture = None if dried else _moisture(values) or Moisture()
    if "value" in values:
        return mfc.correct(values["value"], moisture)
    flow, seconds = (needed(values.get(n), n, "A trapped mass") for n in ("flow", "duration"))
    result = mfc.correct(
        mfc.trapped_ratio(values["mass"], flow, seconds, _reference(values)), moisture
    )
    result.warnings.extend(_assumed_reference(values))
    return result


def flux_values(method: Method, values: Values, dried: bool = False) -> Flux:
    """Correct an `apparent flux`, or work a flux out from two samples."""
    raw = [name for name in values if name.startswith(("first", "second"))]
    if "apparent flux" in values and raw:
        raise InputError(f"There is both an apparent flux and a {raw[0]}. Give one or the other.")
    if raw:
        result = mfc_flux.measure_flux(method, _measurements(method, values), dried=dried)
        if method in mfc_flux.FLOW_THROUGH or "first mass" in raw or "second mass" in raw:
            result.warnings.extend(_assumed_reference(values))
        return result
    moisture = None if dried else _moisture(values)
    water_ratio, warnings = moisture.resolve() if moisture else (None, [])
    apparent = needed(values.get("apparent flux"), "apparent flux", "Without two samples, a flux")
    terms = values.get("apparent ratio"), values.get("evaporation"), water_ratio
    result = mfc_flux.correct_flux(method, apparent, *terms, dried=dried)
    result.warnings.extend(each for each in warnings if each not in result.warnings)
    return result


def correct_table(
    path: Path | str,
    values: Values | None = None,
    *,
    dried: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Results[Correction]:
    """`correct_values` for each row. `values` serve where the file gives none."""
    table = _read(path, inputs.CORRECT, sheet, encoding)
    if table.has(inputs.VALUE.field):
        table.common_unit(inputs.VALUE.field)
    return _each_row(table, inputs.CORRECT, values or {}, lambda row: correct_values(row, dried))


def flux_table(
    method: Method,
    path: Path | str,
    values: Values | None = None,
    *,
    dried: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Results[Flux]:
    """`flux_values` for each row. `values` serve where the file gives none."""
    table = _read(path, inputs.FLUX, sheet, encoding)
    return _each_row(table, inputs.FLUX, values or {}, lambda row: flux_values(method, row, dried))


def _read(
    path: Path | str, wanted: Sequence[Input], sheet: str | None, encoding: str | None
) -> Table:
    fields = [each.field for each in wanted]
    return read_table(path, fields, fields, sheet=sheet, encoding=encoding)


def _each_row(
    table: Table, wanted: Sequence[Input], values: Values, work: Callable[[Values], R]
) -> Results[R]:
    """Options override the file's settings, and a row's own cells override both."""
    settings = (table.setting(each.field) for each in wanted if each.field.name not in values)
    shared = {cell.field.name: _quantity(cell) for cell in settings if cell} | dict(values)
    columns = [table.require(each.field) for each in wanted if table.has(each.field)]
    results, rows_by_warning = [], dict[str, list[int]]()
    for row in table.rows:
        cells = (row.cell(column) for column in columns)
        own = {cell.field.name: _quantity(cell) for cell in cells if not cell.is_empty}
        results.append(_in_row(row, work, shared | own))
        for warning in results[-1].warnings:
            rows_by_warning.setdefault(warning, []).append(row.number)
    return Results(table, results, table.warnings + _summarised(rows_by_warning))


def _in_row(row: Row, work: Callable[[Values], R], values: Values) -> R:
    try:
        return work(values)
    except InputError as error:
        raise InputError(f"{row.table.source}, row {row.number}: {error}") from error


def _summarised(rows_by_warning: dict[str, list[int]]) -> list[str]:
    lines = [
        f"Row {rows[0]}{f' and {len(rows) - 1} more' * (len(rows) > 1)}: {warning}"
        for warning, rows in rows_by_warning.items()
    ]
    left_out = len(lines) - _MAX_WARNINGS
    return lines[:_MAX_WARNINGS] + [f"There are {left_out} more warnings."] * (left_out > 0)


def _quantity(cell: Cell) -> float:
    if cell.field.kind == "percent":
        refuse_fraction(cell)
    return cell.quantity()


def _copied(cell: Cell) -> str | float:
    """A bare number is copied as a number, whichever decimal mark it had."""
    if isinstance(cell.value, float):
        return cell.value
    numeral, unit = numerals.split(cell.text)
    if cell.field.is_numeric and numeral and not unit:
        return numerals.value(numeral, cell.style.decimal)
    return cell.text


def _moisture(values: Values, sample: str = "") -> Moisture | None:
    prefix = f"{sample} " if sample else ""
    own = tuple(values.get(prefix + name) for name in ("water ratio", "rh", "dew point"))
    if all(value is None for value in own):
        return None
    site = values.get("temperature"), values.get("pressure"), values.get("elevation")
    return Moisture(own[0], own[1], own[2], *site)


def _measurements(method: Method, values: Values) -> Measurements:
    """A sample without water of its own takes the air's, unless that would hide evaporation."""
    one_will_do = "evaporation" in values or method == "hybrid-chamber"
    ambient = _moisture(values) if one_will_do else None
    first, second = (
        Sample(
            values.get(f"{which} ratio"),
            values.get(f"{which} mass"),
            _moisture(values, which) or ambient,
        )
        for which in ("first", "second")
    )
    given = {
        each.key: values[each.field.name]
        for each in inputs.FLUX
        if each.key and each.field.name in values
    }
    return Measurements(first, second, **given, reference_k=_reference(values))


def _reference(values: Values) -> float:
    reference_k = values.get("controller reference", ZERO_CELSIUS_K)
    if not 272 < reference_k < 299:
        raise InputError("A controller's reference is between 0 and 25 °C. Check its unit.")
    return reference_k


def _assumed_reference(values: Values) -> list[str]:
    if "controller reference" in values:
        return []
    return [
        "The controller's flow is taken to be at 0 °C and 101.325 kPa; 25 °C would add 9 % to a "
        "mixing ratio. Give --controller-reference, from its manual."
    ]
