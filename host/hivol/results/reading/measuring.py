"""One series in one row, as a mass with its limits, its uncertainty and its qualifiers."""

import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace

from hivol.results import headings as h
from hivol.results import masses
from hivol.results.bases import kind_of
from hivol.results.masses import PARTICULATE, Mass
from hivol.results.reading import codes, weighing
from hivol.results.reading.columns import Placed
from hivol.results.reading.companions import OF_ONE_MASS, Series
from hivol.results.reading.marking import Marker, Said, unknown_remark
from hivol.results.reading.substances import is_particles
from hivol.results.reading.values import PLUS_MINUS, Scale, Values, as_mass, scale_of
from hivol.results.reading.weighing import Weight
from hivol.results.reading.words import PER_STRIP, is_same_unit, unit_kind
from hivol.tables import Cell, Field, Row
from hivol.tables.grid import Formatted, address, as_text
from hivol.uncertainty import COVERAGE_FACTOR, Assumptions

_FACTORS = (h.AREA, h.MULTIPLIER, h.PORTION)
_ROLES = (*_FACTORS, h.UNIT, h.LIMIT_UNIT, h.FRACTION, h.REPLICATE, *OF_ONE_MASS)
# Names of a filter's gain that are not known to be of TSP or PM10
_WEIGHED = re.compile(
    r"pm[ _-]?(?:2[.,_]?5|1)?(?: mass)?|(?:(?:net|total|filter) )*(?:mass|weight)(?: gain)?", re.I
)
_ROUNDING = 0.01  # of a net mass, beyond the error of weighing, by which it may be rounded


@dataclass(frozen=True)
class Context:
    """What holds for the whole sheet."""

    values: Values
    marker: Marker
    assumptions: Assumptions
    unit: str | None
    area_m2: float | None
    multiplier: float
    limit_rows: Mapping[Field, Row]  # where the limits have rows of their own
    warnings: list[str]
    has_one_mass: bool  # in a row, so that a column of units can be of nothing else
    spares_particles: bool = False  # from the factors that are meant for the analytes


class Measurer:
    def __init__(self, series: Series, context: Context) -> None:
        self.series, self._context = series, context
        self._own = {role: each for role in _ROLES if (each := series.one(role))}
        self._is_whole = False  # whether the mass at hand is of the whole filter
        self._limits: dict[Hashable, float | None] = {}  # which repeat from row to row

    def text(self, row: Row, role: Field) -> str:
        each = self._own.get(role)
        return line_of(row, each) if each else ""

    def unit(self, row: Row, each: Placed, named: str | None = None) -> str | None:
        """`named` is one that stands in the analyte's name."""
        unit, own = each.meaning.unit or named, self.text(row, h.UNIT).strip("()[]")
        if "/" in own and (self._context.multiplier != 1 or self.series.all(*_FACTORS[1:])):
            own = PER_STRIP.sub("", own)
        if unit and own and self._context.has_one_mass and each in self.series.values:
            return _agreed(unit, own, cell_of(row, each))
        return unit or own or self._context.unit

    def analysed(
        self, row: Row, said: Said, unit: str | None, is_net: bool = False, name: str = ""
    ) -> Mass:
        given = self._context.assumptions
        self._is_whole = self._context.spares_particles and (is_net or is_weighed(name or "-"))
        found = [self._one(row, each, said, unit) for each in self.series.values]
        mass = masses.mean(found) if len(found) > 1 else found[0]
        usual = abs(mass.value or 0) * given.analysis_percent / 100 / COVERAGE_FACTOR
        if is_net or (is_particles(name) and is_weighed(name)):
            mass, usual = weighing.checked(mass, given), weighing.uncertainty_ug(given)
        return self._completed(row, mass, said, usual, unit)

    def weighed(self, row: Row, said: Said) -> Mass:
        series, given = self.series, self._context.assumptions
        before, after = (self.weights(row, side, said) for side in (series.before, series.after))
        mass = weighing.gain(before, after, given)
        if series.values and mass.value is not None:
            self._compare_net(row, mass)
        return self.gained(row, mass, said)

    def gained(self, row: Row, gain: Mass, said: Said) -> Mass:
        self._is_whole = self._context.spares_particles
        marked = as_mass(gain.value, said.marks, None, None, gain.cell)
        if marked.non_detect:
            marked = replace(marked, limit=self._read_limit(row, h.LIMIT, None) or marked.limit)
        mass = replace(marked, flags=marked.flags + gain.flags, remarks=gain.remarks)
        usual = weighing.uncertainty_ug(self._context.assumptions)
        return self._completed(row, mass, said, usual, None)

    def weights(
        self, row: Row, columns: list[Placed], said: Said, unit: str | None = None
    ) -> list[Weight]:
        found = []
        for each in columns:
            cell = cell_of(row, each)
            written = self._context.values.read(cell, Scale(unit or self.unit(row, each)))
            where = address(row.number, each.index)
            self._context.marker.add(said, written.code, written.marks, where)
            found += [] if written.ug is None else [Weight(written.ug, where)]
        if found:  # one of several weighings may be missing
            said.marks -= {codes.MISSING} if len(columns) > len(found) else set()
        return found

    def _one(self, row: Row, each: Placed, said: Said, unit: str | None) -> Mass:
        cell, where = cell_of(row, each), f"{each.letter}{row.number}"
        unit = each.meaning.unit or unit
        written = self._context.values.read(cell, scale := self._scale(row, unit, cell))
        marks = said.marks | written.marks
        if written.code:
            own = Said(codes=said.codes, remarks=said.remarks)
            self._context.marker.add(own, written.code, written.marks, where)
        limit = self._limit(row, h.LIMIT, unit, scale)
        reporting = self._limit(row, h.REPORTING_LIMIT, unit, scale)
        if codes.NON_DETECT in written.marks and cell.text[:1] != "[" and not written.code:
            limit = written.ug or limit  # `<0.5` is the limit itself
        mass = as_mass(written.ug, marks, limit, reporting, where)
        if codes.UNKNOWN in mass.flags and not said.remarks:
            said.remarks.append(unknown_remark(" ".join(said.codes), where))
        return mass

    def _scale(self, row: Row, unit: str | None, cell: Cell) -> Scale:
        area_m2, multiplier = (
            self._context.area_m2,
            1 if self._is_whole else self._context.multiplier,
        )
        if each := self._factor(row, h.MULTIPLIER):
            multiplier *= cell_of(row, each, h.MULTIPLIER).positive()
        if each := self._factor(row, h.PORTION):
            multiplier /= _share(cell_of(row, each))
        if (each := self._own.get(h.AREA)) and unit_kind(unit or "") == "loading":
            area_m2 = area_m2 or cell_of(row, each, h.AREA).positive()
        return scale_of(unit, area_m2, multiplier, cell)

    def _factor(self, row: Row, role: Field) -> Placed | None:
        """One that a row's masses share is not for that of the whole filter."""
        if not ((each := self._own.get(role)) and is_filled(row, each)):
            return None
        is_shared = not (self._context.has_one_mass or each.meaning.name)
        return None if self._is_whole and is_shared else each

    def _limit(self, row: Row, role: Field, unit: str | None, scale: Scale) -> float | None:
        if not ((each := self._own.get(role)) or role in self._context.limit_rows):
            return None
        key = (role, each and text_of(row, each), self.text(row, h.LIMIT_UNIT), unit, scale)
        if key not in self._limits or (each and each.meaning.unit and h.AREA in self._own):
            self._limits[key] = self._read_limit(row, role, unit)
        return self._limits[key]

    def _read_limit(self, row: Row, role: Field, unit: str | None) -> float | None:
        if (each := self._own.get(role)) and is_filled(row, each):
            cell = cell_of(row, each)
            unit = each.meaning.unit or self.text(row, h.LIMIT_UNIT) or unit or self.unit(row, each)
        elif (limits := self._context.limit_rows.get(role)) and self.series.values:
            cell = cell_of(limits, self.series.values[0])
        else:
            return None
        if unit and unit_kind(unit) not in ("mass", "loading"):
            return None
        limit = self._context.values.read(cell, self._scale(row, unit, cell)).ug
        return limit if limit and limit > 0 else None

    def _completed(self, row: Row, mass: Mass, said: Said, usual: float, unit: str | None) -> Mass:
        stated = None if mass.value is None else self._stated(row, mass.value, unit)
        usual = usual if stated is None else abs(stated) / COVERAGE_FACTOR
        standard = max(usual, mass.standard_uncertainty) * (mass.value is not None)
        code, remarks = " ".join(dict.fromkeys(said.codes)), mass.remarks
        if codes.UNKNOWN in mass.flags:
            remarks += tuple(said.remarks)
        measured = (mass.value, mass.non_detect, mass.limit, standard)
        return Mass(*measured, code, mass.flags, remarks, mass.cell, mass.noise)

    def _stated(self, row: Row, ug: float, unit: str | None) -> float | None:
        """The laboratory's own, in a column or as in `12 ± 1`. It is taken to be expanded."""
        beside = next((c for c in self.series.values if PLUS_MINUS.search(text_of(row, c))), None)
        if not ((each := beside or self._own.get(h.UNCERTAINTY)) and is_filled(row, each)):
            return None
        cell = cell_of(row, each)
        cell.refuse_error()
        if not masses.is_result(text := PLUS_MINUS.split(cell.text)[-1]):
            return None
        if "%" in text or unit_kind(each.meaning.unit or "") == "percent":
            return ug * cell.quantity("percent", text) / 100
        cell = replace(cell, value=Formatted(text) if cell.decimal == "." else text)
        unit = each.meaning.unit or unit or self.unit(row, each)
        return self._context.values.read(cell, self._scale(row, unit, cell)).ug

    def _compare_net(self, row: Row, gain: Mass) -> None:
        cell = cell_of(row, self.series.values[0])
        unit = self.unit(row, self.series.values[0]) or self.unit(row, self.series.after[0])
        net = self._context.values.read(cell, Scale(unit)).ug
        allowed = _ROUNDING * abs(gain.value or 0) + 1000 * self._context.assumptions.weighing_mg
        if net is not None and abs(net - (gain.value or 0)) > allowed:
            self._context.warnings.append(
                f"The net mass in cell {address(cell.row, cell.column)}, {net / 1000:.6g} mg, is "
                f"not the difference of {gain.cells}, {(gain.value or 0) / 1000:.6g} mg. hivol "
                "used the difference. Ask the laboratory which is right."
            )


def _agreed(heading: str, own: str, cell: Cell) -> str:
    """A row may be in a unit that is no mass, as a recovery is, whatever the heading says."""
    if unit_kind(own) not in ("mass", "loading"):
        return own if unit_kind(own) else heading
    if not is_same_unit(heading, own):
        raise cell.error(
            f"its heading says {heading}, and its row says {own}. Correct one of them, or give "
            "the column of units the role `ignore`, with --column."
        )
    return heading


def _share(cell: Cell) -> float:
    if parts := re.fullmatch(r"(\d{1,4}) ?/ ?([1-9]\d{0,3})", cell.text):
        share = int(parts[1]) / int(parts[2])
    else:
        share = cell.quantity("percent") / (100 if "%" in cell.text + cell.field.name else 1)
    if not 0 < share <= 1:
        raise cell.error(f"{cell.text} is no part of a sample. Write it as 1/4, 0.25 or 25 %.")
    return share


def is_weighed(name: str) -> bool:
    """Whether it is the particles' own mass, which may have no name."""
    return not name or kind_of(name) == PARTICULATE or bool(_WEIGHED.fullmatch(name))


def is_filled(row: Row, each: Placed) -> bool:
    return each.index < len(row.values) and row.values[each.index] != ""


def text_of(row: Row, each: Placed) -> str:
    return as_text(row.values[each.index]) if each.index < len(row.values) else ""


def line_of(row: Row, each: Placed) -> str:
    """As a name. Those repeat, so each is tidied once."""
    if (text := text_of(row, each)) not in each.lines:
        each.lines[text] = cell_of(row, each).line()
    return each.lines[text]


def cell_of(row: Row, each: Placed, role: Field | None = None) -> Cell:
    """Errors name it by its heading."""
    value = row.values[each.index] if each.index < len(row.values) else ""
    table, unit = row.table, each.meaning.unit if role else None
    style = table.column_styles.get(each.index, table.style)
    return Cell(value, role or each.label, table.source, row.number, each.index, unit, style)
