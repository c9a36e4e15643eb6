"""Corrections for a mass-flow controller from named inputs: one set, or each row of a table."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from hivol import numerals
from hivol.errors import InputError
from hivol.methods import mfc, mfc_flux, molar, plausibility
from hivol.methods.mfc import Correction, Moisture, needed
from hivol.methods.mfc_flux import Flux, Measurements, Method, Sample
from hivol.methods.molar import MolarFlux
from hivol.tables import Cell, Row, Table, read_table, write_table
from hivol.tables.grid import Padded
from hivol.worksheets import doubts, mfc_amounts, mfc_doubts
from hivol.worksheets import mfc_inputs as inputs
from hivol.worksheets.account import Account, account_of
from hivol.worksheets.mfc_inputs import Input
from hivol.worksheets.sheet import refuse_fraction
from hivol_shared import sampler
from hivol_shared.flow import STANDARD_TEMPERATURE_K, ZERO_CELSIUS_K, density_ratio

Values = Mapping[str, float]  # in internal units, by the names in `mfc_inputs`
R = TypeVar("R", bound=Correction | Flux | MolarFlux)

_MAX_WARNINGS = 20
_PER_STANDARD_VOLUME = (
    "A concentration is taken to be per standard m³, as the controller counts them."
)
_ACTUAL_FLOW = (
    "The flow is taken to be at the given temperature and pressure. If it is a controller's "
    "standard flow, give --controller-reference, from its manual."
)
_OWN_FACTOR = "water used (g/kg)"  # beside this heading, `factor` is from an earlier result


@dataclass(frozen=True)
class Results(Generic[R]):
    """One result for each row of a table."""

    table: Table
    results: list[R]
    warnings: list[str]
    account: Account | None = None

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
        raise mfc.Missing("Give either a value, or a trap's mass with its flow and duration.")
    values = _by_mass(values)
    moisture = None if dried else _moisture(values) or Moisture()
    if "value" in values:
        return mfc.correct(values["value"], moisture)
    flow, seconds = (needed(values.get(n), n, "A trapped mass") for n in ("flow", "duration"))
    result = mfc.correct(
        mfc.trapped_ratio(values["mass"], flow, seconds, _reference(values)), moisture
    )
    result.warnings.extend(_assumed_reference(values))
    return result


def flux_values(method: Method, values: Values, dried: bool = False) -> Flux | MolarFlux:
    """Correct an `apparent flux`, or work a flux out from two samples.

    It is in moles if the gas's amounts are, or if its `molar mass` is given.
    """
    is_molar = mfc_amounts.is_molar(values)
    is_actual = method in mfc_flux.FLOW_THROUGH and _has_actual_flow(values)
    result = _flux(method, _by_mass(_with_standard_flow(values) if is_actual else values), dried)
    result.warnings.extend([_ACTUAL_FLOW] * is_actual)
    if mfc_amounts.has_concentration(values):
        notes = [_PER_STANDARD_VOLUME, *_assumed_reference(values)]
        result.warnings.extend(each for each in notes if each not in result.warnings)
    return molar.in_moles(result, values.get("molar mass")) if is_molar else result


def _has_actual_flow(values: Values) -> bool:
    """A gas analyser's chamber that states its air, and no standard for its flow."""
    has_air = {"flow", "temperature", "pressure"} <= set(values)
    return (
        has_air and mfc_amounts.has_mole_fractions(values) and "controller reference" not in values
    )


def _with_standard_flow(values: Values) -> Values:
    air = values["temperature"], values["pressure"]
    plausibility.conditions(*air, values.get("elevation"))
    flow = sampler.restate(
        values["flow"] * density_ratio(*air), STANDARD_TEMPERATURE_K, ZERO_CELSIUS_K
    )
    return {**values, "flow": flow, "controller reference": ZERO_CELSIUS_K}


def _by_mass(values: Values) -> Values:
    has_concentration = mfc_amounts.has_concentration(values)
    return mfc_amounts.by_mass(values, _reference(values) if has_concentration else ZERO_CELSIUS_K)


def _flux(method: Method, values: Values, dried: bool) -> Flux:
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
    roles: Mapping[str, str] | None = None,
) -> Results[Correction]:
    """`correct_values` for each row. `values` serve where the file gives none.

    `roles` says what a column or a line holds, by its heading, or `ignore`.
    """
    table = _read(path, inputs.CORRECT, sheet, encoding, roles)
    if table.has(inputs.VALUE.field):
        table.common_unit(inputs.VALUE.field)
    shared = _shared(table, inputs.CORRECT, values or {})
    if any(column.heading == _OWN_FACTOR for column in table.columns):
        roles = {"factor": "ignore", _OWN_FACTOR: "ignore", **(roles or {})}
    rules = mfc_doubts.rules(table, inputs.CORRECT, shared, dried, needs_density=False)
    doubts.refuse_doubtful(table, roles, rules)
    return _each_row(table, inputs.CORRECT, shared, lambda row: correct_values(row, dried))


def flux_table(
    method: Method,
    path: Path | str,
    values: Values | None = None,
    *,
    dried: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    roles: Mapping[str, str] | None = None,
) -> Results[Flux | MolarFlux]:
    """`flux_values` for each row. The other arguments are those of `correct_table`."""
    table = _read(path, inputs.FLUX, sheet, encoding, roles)
    shared = _shared(table, inputs.FLUX, values or {})
    if any(column.heading.startswith("uncorrected (") for column in table.columns):
        roles = {"correction": "ignore", **(roles or {})}  # it is from an earlier result
    rules = mfc_doubts.rules(table, inputs.FLUX, shared, dried, method not in mfc_flux.FLOW_THROUGH)
    doubts.refuse_doubtful(table, roles, rules)
    return _each_row(table, inputs.FLUX, shared, lambda row: flux_values(method, row, dried))


def _read(
    path: Path | str,
    wanted: Sequence[Input],
    sheet: str | None,
    encoding: str | None,
    roles: Mapping[str, str] | None,
) -> Table:
    fields = [each.field for each in wanted]
    return read_table(path, fields, fields, sheet=sheet, encoding=encoding, roles=roles)


def _shared(table: Table, wanted: Sequence[Input], values: Values) -> dict[str, float]:
    """What holds for every row. Options override the file's settings."""
    settings = (table.setting(each.field) for each in wanted if each.field.name not in values)
    return {cell.field.name: _quantity(cell) for cell in settings if cell} | dict(values)


def _each_row(
    table: Table, wanted: Sequence[Input], shared: dict[str, float], work: Callable[[Values], R]
) -> Results[R]:
    """A row's own cells override what is shared."""
    columns = [table.require(each.field) for each in wanted if table.has(each.field)]
    results, rows_by_warning = [], dict[str, list[int]]()
    for row in table.rows:
        cells = (row.cell(column) for column in columns)
        own = {cell.field.name: _quantity(cell) for cell in cells if not cell.is_empty}
        results.append(_in_row(row, work, shared | own))
        for warning in results[-1].warnings:
            rows_by_warning.setdefault(warning, []).append(row.number)
    return Results(table, results, table.warnings + _summarised(rows_by_warning), account_of(table))


def _in_row(row: Row, work: Callable[[Values], R], values: Values) -> R:
    try:
        return work(values)
    except InputError as error:
        hint = doubts.hint(row.table) if isinstance(error, mfc.Missing) else ""
        raise InputError(f"{row.table.source}, row {row.number}: {error}{hint}") from error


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
    if numerals.MISSING_CODE.fullmatch(cell.text):
        raise cell.error(
            f"{cell.text} is a code for a missing value. Fill it in, or delete the row."
        )
    return mfc_amounts.of_cell(cell)


def _copied(cell: Cell) -> str | float:
    """A bare number is copied as a number, whichever decimal mark it had."""
    if isinstance(cell.value, float) and not isinstance(cell.value, Padded):
        return cell.value
    numeral, unit = numerals.split(cell.text)
    if cell.field.is_numeric and numeral and not unit:
        return numerals.value(numeral, cell.decimal)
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
