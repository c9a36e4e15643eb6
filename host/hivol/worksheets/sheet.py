"""What worksheets have in common: conditions, manometers and timed volumes, each checked."""

import dataclasses
import datetime
import re
from collections.abc import Callable, Iterable, Mapping

from hivol import units
from hivol.errors import InputError
from hivol.methods import plausibility
from hivol.tables import Cell, Field, Row, Table
from hivol.worksheets import doubts
from hivol.worksheets.account import Account, account_of
from hivol_shared import atmosphere

Check = Callable[[float], list[str]]

TEMPERATURE_NAMES = (
    *("temp", "Ta", "air temperature", "ambient temperature", "ambient temp"),
    *("room temperature", "room temp", "corrected temperature"),
)
PRESSURE_NAMES = (
    *("Pa", "barometer", "barometric pressure", "station pressure", "pressure station"),
    *("ambient pressure", "air pressure", "atmospheric pressure", "corrected pressure"),
)
HUMIDITY_NAMES = ("RH", "relative humidity")

OF_THE_AIR = ("air", "ambient", "actual", "measured", "site", "local", "room", "lab")
OF_A_SERIAL = ("id", "serial", "number", "s", "n", "sn", "name")

DATE = Field(
    "date",
    "date",
    ("calibration date", "date of calibration", "calibrated", "calibrated on", "dated"),
    extra_words=("calibration", "calibrated", "test", "sampler", "time", "performed"),
)
TEMPERATURE = Field(
    "temperature",
    "temperature",
    TEMPERATURE_NAMES,
    extra_words=(*OF_THE_AIR, "ta"),
    symbols=("T", "Tamb", "Tair"),
)
PRESSURE = Field(
    "pressure",
    "pressure",
    PRESSURE_NAMES,
    extra_words=(*OF_THE_AIR, "barometric", "atmospheric", "station", "absolute"),
    symbols=("P", "BP", "Pb", "Patm", "Pamb", "Pbar", "barometric"),
)
SEA_LEVEL = Field("sea-level pressure", "pressure", ("sea level pressure", "pressure sea level"))
_AT_SEA_LEVEL = re.compile(
    r"(?<!not )(?:corrected|reduced) to sea|^sea.level|\b(?:qnh|mslp?)\b", re.I
)
ELEVATION = Field("elevation", "length", ("altitude", "site elevation"))
SITE = (DATE, TEMPERATURE, PRESSURE, SEA_LEVEL, ELEVATION)
SITE_HINTS = (
    ("date", "such as 2026-04-30"),
    ("temperature", "of the air; with its unit: 20 C or 68 F"),
    ("pressure", "from a barometer on site; with its unit: 752 mmHg or 1003 hPa"),
    ("elevation", "optional; catches a sea-level pressure: 270 m or 890 ft"),
)

ORIFICE = Field(
    "orifice",
    "dp",
    ("orifice manometer", "orifice reading", "orifice dp", "manometer", "dH", "ΔH", "delta H"),
    implied_units={"H2O": "inH2O", "in H2O": "inH2O"},
    extra_words=("orifice", "manometer", "reading", "total", "delta", "p", "pressure", "drop"),
)
LEGS = (
    Field("orifice left", "dp", ("orifice up", "left leg", "left", "leg 1", "manometer left")),
    Field(
        "orifice right", "dp", ("orifice down", "right leg", "right", "leg 2", "manometer right")
    ),
)
_OF_THE_METER = ("meter", "metered", "air", "gas", "reading")
VOLUME = Field(
    "volume",
    "volume",
    ("meter volume", "metered volume", "diff volume", "ΔV", "vol"),
    extra_words=(*_OF_THE_METER, "delta", "bubble", "burette"),
    symbols=("V", "Vm", "dV"),
)
METER_START = Field(
    "meter start",
    "volume",
    ("volume start", "initial volume", "vol init", "meter initial"),
    extra_words=_OF_THE_METER,
    symbols=("V start", "V initial"),
)
METER_END = Field(
    "meter end",
    "volume",
    ("volume end", "volume stop", "final volume", "vol final", "meter final", "meter stop"),
    extra_words=_OF_THE_METER,
    symbols=("V end", "V final"),
)
TIME = Field(
    "time",
    "duration",
    ("duration", "elapsed time", "diff time", "Δt"),
    extra_words=("run", "elapsed", "bubble", "travel", "stopwatch"),
    symbols=("t", "dt"),
)
TIMED_VOLUME = (VOLUME, METER_START, METER_END, TIME)


class Sheet:
    """A table being read as a worksheet, with the warnings gathered so far."""

    def __init__(self, table: Table, max_rows: int) -> None:
        if len(table.rows) > max_rows:
            raise InputError(
                f"{table.source} has {len(table.rows)} rows of readings, and this calibration "
                f"holds {max_rows} at most. Keep the rows of one calibration."
            )
        self.table = table
        self.warnings = list(table.warnings)
        self.rules: list[doubts.Rule] = []  # for what was not understood
        self.set_aside: list[Field] = []  # understood, and not needed
        self._remarks: list[str] = []
        table.labelled = [self._with_its_note(cell) for cell in table.labelled]

    def _with_its_note(self, cell: Cell) -> Cell:
        """The brackets after a label may hold something else than a unit."""
        note = cell.heading_unit or ""
        if not (note and cell.field.kind in units.KINDS) or cell.field.takes_unit(note):
            return cell
        if cell.field is PRESSURE and _AT_SEA_LEVEL.search(note):
            return dataclasses.replace(cell, field=SEA_LEVEL, heading_unit=None)
        self._remarks.append(f"In row {cell.row}, {units.shorten(note)!r} was not understood.")
        return cell

    def account(self, roles: Mapping[str, str] | None = None) -> Account:
        """How the sheet was read. What was not understood and might matter is refused."""
        doubts.refuse_doubtful(self.table, roles, self.rules)
        return account_of(self.table, self.set_aside, self._remarks)

    def mind_rivals(self, wanted: Iterable[Field]) -> None:
        """Where these have no column, one that was not understood might be theirs."""
        self.rules += [doubts.rival(each) for each in wanted if not self.table.has(each)]

    def warn(self, message: str, cell: Cell | None = None) -> None:
        """Say a thing once, at the first cell that it is true of."""
        if not any(earlier.endswith(message) for earlier in self.warnings):
            self.warnings.append(f"{cell.where}: {message}" if cell else message)

    def checked(self, cell: Cell, check: Check) -> float:
        """A cell's quantity, with whatever the check says of it laid at that cell."""
        value = cell.quantity()
        with cell.blamed():
            for warning in check(value):
                self.warn(warning, cell)
        return value

    def quantity(
        self, wanted: Field, override: float | None = None, check: Check = lambda _: []
    ) -> float | None:
        """A setting. With an override, the sheet's own is not read at all."""
        if override is not None:
            self.set_aside.append(wanted)
            self.warnings += check(override)
            return override
        cell = self.table.setting(wanted)
        return self.checked(cell, check) if cell else None

    def text(self, wanted: Field) -> str:
        cell = self.table.setting(wanted)
        if cell and len(cell.line()) > 80:
            raise cell.error("the text is over 80 characters. Shorten it.")
        return cell.line() if cell else ""

    def date(self, override: datetime.date | None = None, wanted: Field = DATE) -> datetime.date:
        """The day of the work: today, unless the sheet or the override says otherwise."""
        today = datetime.date.today()
        self.set_aside += [wanted] * bool(override)
        if (date := override or self.optional_date(wanted)) is None:
            self.rules.append(doubts.dates_it)
            self._remarks.append("It gives no date, so today's is used. Give --date for another.")
            return today
        if date > today + datetime.timedelta(days=1):
            self.warn(f"The date {date} is in the future. Check its day, month and year.")
        return date

    def optional_date(self, wanted: Field) -> datetime.date | None:
        cell = self.table.setting(wanted)
        return cell.date() if cell else None

    def missing(self, wanted: Field, example: str, option: str = "") -> InputError:
        return InputError(
            f"{self.table.source} gives no {wanted.name}. Add a line such as "
            f"`{wanted.name},{example}` above the table{f', or give {option}' if option else ''}."
            + doubts.hint(self.table)
        )

    def conditions(
        self, temperature_k: float | None, pressure_pa: float | None, elevation_m: float | None
    ) -> tuple[float, float]:
        """The air's temperature and pressure, from the overrides or else from the sheet."""
        self.mind_rivals(
            [TEMPERATURE] * (temperature_k is None) + [PRESSURE] * (pressure_pa is None)
        )
        elevation = self.quantity(ELEVATION, elevation_m, plausibility.elevation)
        temperature = self.quantity(TEMPERATURE, temperature_k, plausibility.temperature)
        if temperature is None:
            raise self.missing(TEMPERATURE, "20 C", "--temperature")
        pressure = self.quantity(
            PRESSURE, pressure_pa, lambda value: plausibility.pressure(value, elevation)
        )
        self.set_aside += [SEA_LEVEL] * bool(pressure)
        return temperature, pressure or self._from_sea_level(temperature, elevation)

    def _from_sea_level(self, temperature_k: float, elevation_m: float | None) -> float:
        report = self.table.setting(SEA_LEVEL)
        if report is None:
            raise self.missing(PRESSURE, "752 mmHg", "--pressure")
        if elevation_m is None:
            raise report.error("the site's own pressure is needed. Give it, or the elevation.")
        sea_level_pa = self.checked(report, lambda value: plausibility.pressure(value, 0))
        station_pa = atmosphere.station_from_sea_level(sea_level_pa, elevation_m, temperature_k)
        self.warn(f"taken as {station_pa / 100:.1f} hPa at {elevation_m:.0f} m.", report)
        return station_pa

    def has_manometer(self) -> bool:
        return any(self.is_filled(each) for each in (ORIFICE, *LEGS))

    def is_filled(self, wanted: Field) -> bool:
        """Whether a column is there and has something in it."""
        return self.table.has(wanted) and any(row.get(wanted) for row in self.table.rows)

    def mind_second_leg(self) -> None:
        if not any(map(self.table.has, LEGS)):
            self.rules.append(doubts.rival(LEGS[1], cues=("manometer", "leg", "orifice")))

    def manometer(self, row: Row) -> float:
        """An orifice's Δp in Pa: one reading, or the two legs of a U-tube added up."""
        if not any(row.get(leg) for leg in LEGS):
            row.cell(ORIFICE).positive()
            return self.checked(row.cell(ORIFICE), plausibility.manometer)
        cells = [row.cell(leg) for leg in LEGS]
        legs = [abs(cell.quantity()) for cell in cells]  # one leg is often written as negative
        with cells[0].blamed():
            plausibility.manometer(sum(legs))
        if abs(legs[0] - legs[1]) > max(0.2 * sum(legs), 100):
            self.warn("the legs differ by a lot. Check both, and the U-tube's zero.", cells[0])
        if (total := row.get(ORIFICE)) and abs(total.quantity() - sum(legs)) > 0.02 * sum(legs):
            raise total.error(f"{total.text} is not the sum of the two legs. Correct one of them.")
        return sum(legs)

    def timed_volume(self, row: Row) -> tuple[float, float]:
        """The m³ that a meter counted, and the seconds that it took."""
        seconds = row.cell(TIME).positive()
        if seconds >= 3600:
            self.warn("the run took an hour or more. Check the time's unit.", row.cell(TIME))
        if not (row.get(METER_START) or row.get(METER_END)):
            return (row.get(VOLUME) or row.cell(VOLUME)).positive(), seconds
        start, end = row.cell(METER_START), row.cell(METER_END)
        if (volume := end.quantity() - start.quantity()) <= 0:
            raise end.error(f"{end.text} is not above the start, {start.text}. Are they swapped?")
        if (stated := row.get(VOLUME)) and abs(stated.quantity() / volume - 1) > 0.005:
            raise stated.error(f"{stated.text} is not the end less the start. Correct one of them.")
        return volume, seconds


def refuse_fraction(humidity: Cell) -> None:
    """A spreadsheet stores 40 % as 0.4, which stays so if the cell loses its format."""
    if isinstance(humidity.value, float) and 0 < humidity.value <= 1:
        raise humidity.error(
            f"{humidity.text} could be {humidity.text} % or {100 * humidity.value:g} %. Format "
            f"the cell as a percentage, or type {100 * humidity.value:g}."
        )
