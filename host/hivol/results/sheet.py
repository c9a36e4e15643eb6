"""A laboratory's sheet, in any of its layouts, as one measurement for each sample and analyte."""

import dataclasses
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from hivol import numerals
from hivol.errors import InputError
from hivol.results.headings import (
    AFTER,
    ANALYTE,
    BEFORE,
    CODE,
    COLUMNS,
    FRACTION,
    LIMIT,
    MASS,
    OTHER_ID,
    SAMPLE,
    TYPE,
    UNCERTAINTY,
    UNIT,
)
from hivol.results.masses import Mass, has_own_unit, is_result, mass_unit, micrograms, read_mass
from hivol.tables import Cell, Column, Field, Row, Table, read_table
from hivol.uncertainty import COVERAGE_FACTOR, DEFAULTS, Assumptions
from hivol.uncertainty.budget import rectangular

PARTICULATE = "particulate"  # the analyte of a weighed filter
UNNAMED = "analyte"
MAX_MEASUREMENTS = 200_000

_FRACTIONS = {"filter": "filter", "puf": "PUF", "xad": "XAD", "total": "total"}
_WITH_FRACTION = re.compile(r"(.+?)[\s_,:(\[-]+(filter|puf|xad|total)[)\]]?", re.IGNORECASE)
_BRACKETS = str.maketrans("（）［］", "()[]")
_WITH_UNIT = re.compile(r"(.+?)[\s_,]*(?:[(\[]([^()\[\]]+)[)\]]|[\s_,]([^\s_,]+))")
_NOT_A_MASS = re.compile(r"\b(?:mdl|lod|loq|rl|limit|uncertainty|cas)\b|%|/m[3³]", re.IGNORECASE)
_NOT_AN_ANALYTE = re.compile(
    r"\b(?:id|no|number|date|time|site|batch|dilution|recovery|volume|notes?|comments?|remarks?)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Measurement:
    sample_id: str
    analyte: str
    fraction: str  # "filter", "PUF", "total" and so on; empty if the sheet has none
    mass: Mass
    kind: str  # from the sheet's column of sample types
    row: int


@dataclass(frozen=True)
class Sheet:
    measurements: list[Measurement]
    warnings: list[str]


def read_sheet(
    path: Path | str,
    assumptions: Assumptions = DEFAULTS,
    *,
    unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Sheet:
    """`unit` is that of masses for which the sheet states none."""
    if unit and not mass_unit(unit):
        raise InputError(f"{unit!r} is not a unit of mass. Give g, mg, ug, ng or pg.")
    table = read_table(path, COLUMNS, [UNIT], sheet=sheet, encoding=encoding)
    table.rows = [row for row in table.rows if set(row.values) - {"", "-"}]
    reader = _Reader(table, assumptions, unit)
    measurements = list(reader.measurements())
    notes = [f"Row {number} was passed over: {text[:60]!r}." for number, text in table.notes[:10]]
    return Sheet(measurements, table.warnings + reader.warnings + notes)


class _Reader:
    def __init__(self, table: Table, assumptions: Assumptions, unit: str | None) -> None:
        self._table = table
        self._assumptions = assumptions
        self._default_unit = unit
        self._spellings = dict(_FRACTIONS)
        self.warnings: list[str] = []

    def measurements(self) -> Iterator[Measurement]:
        table = self._table
        if table.has(ANALYTE) and not any(map(table.has, (SAMPLE, OTHER_ID, MASS))):
            return self._by_sample_columns()
        ids = table.require(SAMPLE, OTHER_ID)
        if table.has(ANALYTE):
            return self._long(ids)
        return self._wide(ids)

    def _long(self, ids: Column) -> Iterator[Measurement]:
        for row in self._table.rows:
            mass = self._mass(row, row.cell(MASS), own_row=True)
            yield self._measurement(row, _name(row.cell(ids)), _name(row.cell(ANALYTE)), mass)

    def _wide(self, ids: Column) -> Iterator[Measurement]:
        table = self._table
        weighed = any(map(table.has, (BEFORE, AFTER, MASS)))
        columns = self._mass_columns(required=not weighed)
        for row in table.rows:
            sample_id = _name(row.cell(ids))
            if weighed:
                yield self._measurement(row, sample_id, *self._net(row))
            for column in columns:
                if not (cell := row.cell(column)).is_empty or len(columns) == 1:
                    mass = self._mass(row, cell, own_row=len(columns) == 1 and not weighed)
                    yield self._measurement(row, sample_id, column.heading, mass)

    def _by_sample_columns(self) -> Iterator[Measurement]:
        for column in self._mass_columns(required=True):
            for row in self._table.rows:
                if not (cell := row.cell(column)).is_empty:
                    mass = self._mass(row, cell, own_row=True)
                    yield self._measurement(row, column.heading, _name(row.cell(ANALYTE)), mass)

    def _mass_columns(self, required: bool) -> list[Column]:
        """Each with its heading cut down to the name."""
        table, found = self._table, []
        for column in (column for column in table.columns if not column.known):
            named = _split_unit(column)
            if self._holds_masses(named, bare=required):
                found.append(named)
            elif any(is_result(row.cell(column).text) for row in table.rows):
                self.warnings.append(f"Column {column.heading!r} was not read as masses.")
        if required and not found:
            raise InputError(
                f"{table.source} has no column of masses. Head them with their unit, as in "
                "`Pyrene (ng)` or `before (g)` and `after (g)`, or give --mass-unit."
            )
        if len(found) * len(table.rows) > MAX_MEASUREMENTS:
            raise InputError(f"{table.source} has over {MAX_MEASUREMENTS} masses. Split it.")
        return found

    def _holds_masses(self, column: Column, bare: bool) -> bool:
        """Without a unit of its own, a column must look like results and like nothing else."""
        if _NOT_A_MASS.search(column.heading):
            return False
        if column.unit:
            return bool(mass_unit(column.unit))
        cells = [cell for row in self._table.rows if not (cell := row.cell(column)).is_empty]
        if any(has_own_unit(cell.text) for cell in cells):
            return True
        has_unit = self._default_unit or self._table.has(UNIT) or self._table.setting(UNIT)
        looks_right = any(is_result(cell.text) for cell in cells)
        is_other = _NOT_AN_ANALYTE.search(column.heading) and not self._table.has(ANALYTE)
        return bool(bare and has_unit and looks_right and not is_other)

    def _net(self, row: Row) -> tuple[str, Mass]:
        """The difference of two weighings, unless a lone mass is in a unit too small for that."""
        unit, table = self._unit(row), self._table
        if table.has(MASS) and not (table.has(BEFORE) and table.has(AFTER)):
            cell = row.cell(MASS)
            if mass_unit(cell.unit or unit) in ("ug", "ng", "pg"):
                return UNNAMED, self._mass(row, cell, own_row=True)
            mass = read_mass(cell, unit, _text(row, CODE))
        else:
            before, after = (read_mass(row.cell(each), unit).value for each in (BEFORE, AFTER))
            mass = Mass(None if before is None or after is None else round(after - before, 6))
        weighing = rectangular(1000 * self._assumptions.weighing_mg)
        return PARTICULATE, self._completed(row, mass, math.sqrt(2) * weighing)

    def _mass(self, row: Row, cell: Cell, own_row: bool) -> Mass:
        """A row's qualifier, limit and uncertainty belong to a mass only if it has no other."""
        mass = read_mass(cell, self._unit(row), _text(row, CODE) if own_row else "")
        share = self._assumptions.analysis_percent / 100 / COVERAGE_FACTOR
        usual = abs(mass.value or 0) * share
        if own_row:
            return self._completed(row, mass, usual, cell.heading_unit)
        return dataclasses.replace(mass, standard_uncertainty=usual)

    def _completed(self, row: Row, mass: Mass, usual: float, unit: str | None = None) -> Mass:
        unit, limit = unit or self._unit(row), row.get(LIMIT)
        if mass.non_detect and not mass.limit and limit:
            mass = dataclasses.replace(mass, limit=read_mass(limit, unit).value)
        if mass.value is None:
            return mass
        if (stated := row.get(UNCERTAINTY)) and is_result(text := stated.text.lstrip("± ")):
            if "%" in (stated.heading_unit or "") + text:
                expanded = mass.value * stated.quantity("percent", text) / 100
            else:
                expanded = micrograms(stated, unit, text)
            usual = abs(expanded) / COVERAGE_FACTOR
        return dataclasses.replace(mass, standard_uncertainty=usual)

    def _unit(self, row: Row) -> str | None:
        return _text(row, UNIT) or self._default_unit

    def _measurement(self, row: Row, sample_id: str, analyte: str, mass: Mass) -> Measurement:
        fraction = _text(row, FRACTION)
        if not fraction and (both := _WITH_FRACTION.fullmatch(analyte)):
            analyte, fraction = both.groups()
        analyte, fraction = self._as_first_spelt(analyte), self._as_first_spelt(fraction)
        return Measurement(sample_id, analyte, fraction, mass, _text(row, TYPE), row.number)

    def _as_first_spelt(self, name: str) -> str:
        """`PYRENE` and `Pyrene.` are the `Pyrene` of an earlier row."""
        name = name.rstrip(".")
        return self._spellings.setdefault(numerals.plain(name).casefold(), name)


def _split_unit(column: Column) -> Column:
    """`Pyrene (ng/sample)` and `pyrene_ng` are of pyrene. `Benzo(a)pyrene` has no unit."""
    name, unit = " ".join(column.field.name.translate(_BRACKETS).split()), column.unit
    found = _WITH_UNIT.fullmatch(name[:200])
    if not unit and found and mass_unit(found[2] or found[3]):
        name, unit = found[1], found[2] or found[3]
    return dataclasses.replace(column, heading="".join(filter(str.isprintable, name)), unit=unit)


def _text(row: Row, wanted: Field) -> str:
    cell = row.get(wanted)
    return cell.line() if cell else ""


def _name(cell: Cell) -> str:
    if cell.is_empty:
        raise cell.error("the cell is empty. Fill it in on every row, or delete the row.")
    return cell.line()
