"""The worksheet of a rotameter's calibration by ASTM D3195."""

import dataclasses
import datetime
import statistics
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from hivol import units
from hivol.methods import outliers, plausibility
from hivol.methods.rotameter import MAX_RUNS, RotameterCalibration
from hivol.methods.rotameter_practice import Bench, Direction, Method, Run
from hivol.tables import Blank, Cell, Field, Row, read_table
from hivol.worksheets import doubts, rotameter_flows
from hivol.worksheets import sheet as common
from hivol.worksheets.account import Account
from hivol.worksheets.rotameter_flows import FLOWS
from hivol.worksheets.sheet import ELEVATION, TIMED_VOLUME, Check, Sheet
from hivol_shared.flow import STANDARD_TEMPERATURE_K

T = TypeVar("T")


_WHEN = {"before": ("before", "start", "initial"), "after": ("after", "end", "final")}


def _before_and_after(single: Field) -> tuple[Field, ...]:
    """A room's reading: one value, or one before and one after."""
    names = (single.name, *single.aliases)
    timed = (
        dataclasses.replace(
            single,
            name=f"{single.name} {when}",
            aliases=tuple(f"{each} {word}" for each in names for word in words),
            symbols=tuple(f"{each} {word}" for each in single.symbols for word in words),
        )
        for when, words in _WHEN.items()
    )
    return single, *timed


READING = Field(
    "reading",
    "scale",
    (
        *("rotameter reading", "rotameter", "scale reading", "scale", "float", "ball"),
        *("indicated", "Qind", "Q ind", "setting"),
    ),
    extra_words=(
        "rotameter",
        "reading",
        "scale",
        "indicated",
        "flow",
        "rate",
        "q",
        "position",
        "height",
    ),
)
DIRECTION = Field("direction", aliases=("series",))
MANOMETER = Field("manometer", "dp", ("inlet manometer", "back pressure", "meter manometer"))
WATER = Field(
    "water temperature", "temperature", ("water temp", "water", "meter temperature", "Tm")
)
COLUMNS = (READING, *TIMED_VOLUME, DIRECTION, MANOMETER, WATER, *FLOWS)

TEMPERATURES = _before_and_after(common.TEMPERATURE)
PRESSURES = _before_and_after(common.PRESSURE)
HUMIDITIES = _before_and_after(
    Field("humidity", "percent", common.HUMIDITY_NAMES, extra_words=common.OF_THE_AIR)
)
NAME = Field(
    "rotameter", aliases=("rotameter id", "rotameter serial"), extra_words=common.OF_A_SERIAL
)
METHOD = Field("method", aliases=("meter type",))
GAS = Field("air supply", aliases=("gas", "supply"))
METER = Field("meter", aliases=("meter id", "meter serial"), extra_words=common.OF_A_SERIAL)
CALIBRATED = Field("meter calibrated", "date", ("meter calibration date", "meter calibration"))
MOVED = Field("meter moved")
SETTINGS = (
    *(common.DATE, ELEVATION, NAME, METHOD, GAS, METER, CALIBRATED, MOVED, MANOMETER, WATER),
    *(*TEMPERATURES, *PRESSURES, *HUMIDITIES, common.VOLUME),
)

_METHODS: dict[Method, tuple[str, ...]] = {
    "wet test meter": ("wet", "wtm"),
    "gasometer": ("gasometer", "bell"),
    "bubble meter": ("bubble ", "bubblemeter", "soap"),
    "flow meter": ("flow meter", "flowmeter", "reference", "calibrator", "piston", "mass flow"),
}
_DIRECTIONS: dict[Direction, tuple[str, ...]] = {
    "rising": ("ris", "up", "asc", "incr"),
    "falling": ("fall", "down", "desc", "decr"),
}
_SUPPLIES = {"room air": ("room", "pump", "ambient"), "cylinder": ("cyl", "bottle", "dry", "comp")}
MAX_HYSTERESIS_PERCENT = 2.0
_READING_NOISE = 0.005  # of the highest flow

BLANK = Blank(
    "Rotameter calibration by ASTM D3195, for `hivol rotameter fit`",
    [
        ("rotameter", "its name or serial number"),
        ("date", "such as 2026-04-30"),
        ("method", "wet test meter or gasometer"),
        ("meter", "optional; its name"),
        ("meter calibrated", "a date"),
        ("meter moved", "a gasometer only: yes or no since that date"),
        ("air supply", "room air or cylinder"),
        ("temperature before", "of the room; with its unit: 23 C or 73 F"),
        ("temperature after", "likewise"),
        ("pressure before", "from a barometer; with its unit: 99.0 kPa or 29.23 inHg"),
        ("pressure after", "likewise"),
        ("humidity before", "room air only: 40 %"),
        ("humidity after", "likewise"),
        ("elevation", "optional; catches a sea-level pressure: 270 m or 890 ft"),
    ],
    ["reading", "volume (L)", "time (s)", "manometer (inH2O)", "water temperature (C)"],
    [
        "Five or more evenly spaced readings from low to high; then the same from high to low.",
        "A gasometer needs no water temperature. Change a heading's unit to suit: ft3 or F.",
    ],
)


@dataclass(frozen=True)
class FittedRotameter:
    calibration: RotameterCalibration
    warnings: list[str]
    inch_pound: bool  # whether the worksheet's volumes were in cubic feet
    account: Account | None = None


def fit_worksheet(
    path: Path | str,
    *,
    method: Method | None = None,
    degree: int | None = None,
    elevation_m: float | None = None,
    date: datetime.date | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    roles: Mapping[str, str] | None = None,
) -> FittedRotameter:
    """Fit a rotameter's worksheet. The keywords supply or override its values.

    `roles` says what a column or a line holds, by its heading, or `ignore`.
    """
    table = read_table(path, COLUMNS, SETTINGS, sheet=sheet, encoding=encoding, roles=roles)
    page = Sheet(table, MAX_RUNS)
    page.set_aside += [METHOD] * bool(method)
    bench = _bench(page, method or _method(page), elevation_m)
    runs = [_run(page, *each, bench) for each in zip(table.rows, _directions(page), strict=True)]
    date = page.date(date)
    _mind(page, bench)
    account = page.account(roles)
    calibration = RotameterCalibration.from_runs(
        runs,
        bench,
        degree=degree,
        date=date,
        rotameter=page.text(NAME),
        scale_unit=page.table.common_unit(READING),
    )
    _check_points(page, calibration)
    _check_scale(page, calibration)
    warnings = page.warnings + calibration.remarks()
    return FittedRotameter(calibration, warnings, _is_inch_pound(table.rows[0]), account)


def _is_inch_pound(row: Row) -> bool:
    if rotameter_flows.gives_flows(row.table):
        unit = units.find_unit(rotameter_flows.flow_cell(row).unit, "flow") or ""
        return unit.startswith(("ft3", "cfm"))
    volume = row.get(common.VOLUME) or row.cell(common.METER_END)
    return units.find_unit(volume.unit, "volume") == "ft3"


def _mind(page: Sheet, bench: Bench) -> None:
    """What else on the sheet would change the flows, and what they do not need."""
    page.mind_rivals([PRESSURES[0], *[HUMIDITIES[0]] * (bench.method != "flow meter")])
    page.mind_rivals([WATER] if bench.method == "wet test meter" else [])
    page.mind_rivals([TEMPERATURES[0], MANOMETER])
    page.set_aside += [WATER] * (bench.method != "wet test meter")
    if not rotameter_flows.gives_flows(page.table):
        page.set_aside += FLOWS
        return
    used = page.table.require(*FLOWS).field
    page.set_aside += [each for each in (*FLOWS, *TIMED_VOLUME) if each is not used]
    if rotameter_flows.is_standard(page, bench):
        advice = "hivol needs actual flows, or standard ones at 25 °C, so convert them first."
        page.rules.append(doubts.other_standard(STANDARD_TEMPERATURE_K, advice=advice))


def _choice(cell: Cell, starts: Mapping[T, tuple[str, ...]]) -> T:
    text = f"{cell.line().lower().replace('-', ' ')} "
    for choice, beginnings in starts.items():
        if text.startswith(beginnings):
            return choice
    choices = " or ".join(map(str, starts))
    raise cell.error(f"{units.shorten(cell.text)!r} is not understood. Write {choices}.")


def _method(page: Sheet) -> Method:
    if cell := page.table.setting(METHOD):
        return _choice(cell, _METHODS)
    if page.table.rows[0].get(WATER):
        return "wet test meter"
    headings = [column.heading for column in page.table.columns if column.known]
    if "bubble" in " ".join([page.text(METER), *headings]).lower():
        return "bubble meter"
    if rotameter_flows.gives_flows(page.table):
        return "flow meter"
    raise page.missing(METHOD, "gasometer", "--method")


def _bench(page: Sheet, method: Method, elevation_m: float | None) -> Bench:
    elevation = page.quantity(ELEVATION, elevation_m, plausibility.elevation)
    temperatures = _room(page, TEMPERATURES, _indoors, "23 C", drift=3.0)
    pressures = _room(page, PRESSURES, lambda p: plausibility.pressure(p, elevation), "99 kPa", 700)
    is_needless = method == "flow meter" and not any(map(page.table.setting, HUMIDITIES))
    humidities = [] if is_needless else _humidities(page)
    calibrated, moved = page.optional_date(CALIBRATED), page.table.setting(MOVED)
    readings = (temperatures, pressures, humidities)
    return Bench(
        method,
        statistics.fmean(temperatures),
        statistics.fmean(pressures),
        statistics.fmean(humidities) if humidities else None,
        read_before_and_after=all(len(each) == 2 for each in readings),
        meter=page.text(METER),
        meter_calibrated=calibrated.isoformat() if calibrated else None,
        meter_moved=_choice(moved, {"yes": ("y",), "no": ("no",)}) == "yes" if moved else None,
    )


def _indoors(temperature_k: float) -> list[str]:
    return plausibility.temperature(temperature_k, indoors=True)


def _room(
    page: Sheet, wanted: tuple[Field, ...], check: Check, example: str, drift: float
) -> list[float]:
    """The readings before and after, or the one that there is."""
    single, *timed = wanted
    cells = [cell for each in timed if (cell := page.table.setting(each))]
    if not cells and (cell := page.table.setting(single)):
        cells = [cell]
    if not cells:
        raise page.missing(timed[0], example)
    values = [page.checked(cell, check) for cell in cells]
    if abs(values[-1] - values[0]) > drift:
        page.warn(f"{cells[-1].text} is far from {cells[0].text} before. Check both.", cells[-1])
    return values


def _humidities(page: Sheet) -> list[float]:
    supply = page.table.setting(GAS)
    if supply and _choice(supply, _SUPPLIES) == "cylinder":
        return [0.0, 0.0]
    for cell in filter(None, map(page.table.setting, HUMIDITIES)):
        common.refuse_fraction(cell)
    return _room(page, HUMIDITIES, plausibility.humidity, "40 %` or `air supply,cylinder", 20.0)


def _directions(page: Sheet) -> list[Direction]:
    """As the sheet says; or rising as far as the first highest reading, and falling after it."""
    rows = page.table.rows
    if page.is_filled(DIRECTION):
        return [_choice(row.cell(DIRECTION), _DIRECTIONS) for row in rows]
    readings = [row.cell(READING).quantity() for row in rows]
    top = readings.index(max(readings))
    return ["rising" if 0 < top >= index else "falling" for index in range(len(rows))]


def _run(page: Sheet, row: Row, direction: Direction, bench: Bench) -> Run:
    reading = row.cell(READING)
    if reading.quantity() and not 1e-4 <= reading.quantity() <= 1e5:
        raise reading.error(f"{reading.text} is not on a rotameter's scale. Check the reading.")
    manometer, water_k = row.get(MANOMETER), None
    if bench.method == "wet test meter":
        manometer = manometer or row.cell(MANOMETER)
        water = row.get(WATER) or row.cell(WATER)
        water_k = page.checked(water, _indoors)
        if abs(water_k - bench.temperature_k) > 5:
            page.warn("the water is over 5 °C from the room. Check the value and its unit.", water)
    manometer_pa = manometer.quantity() if manometer else None
    if manometer and abs(manometer.quantity()) > 5e3:
        raise manometer.error(f"{manometer.text} is over 20 inH2O. Check its unit and its column.")
    return Run(reading.quantity(), direction, *_metered(page, row, bench), manometer_pa, water_k)


def _metered(page: Sheet, row: Row, bench: Bench) -> tuple[float, float]:
    """The m³ that passed the meter, and in how many seconds."""
    if rotameter_flows.gives_flows(page.table):
        return rotameter_flows.actual_flow_m3_min(page, row, bench), 60.0
    return page.timed_volume(row)


def _check_points(page: Sheet, calibration: RotameterCalibration) -> None:
    readings = [point.reading for point in calibration.points]
    flows = [point.flow_l_min for point in calibration.points]
    degree = len(calibration.coefficients) - 1
    if odd := outliers.odd_point(readings, flows, _READING_NOISE * max(flows), degree):
        at = odd.position
        page.warn(
            f"Run {at + 1} (row {page.table.rows[at].number}) is out of line: {flows[at]:.4g} "
            f"L/min at a reading of {readings[at]:g}, where the others give {odd.expected:.4g}. "
            "Check its reading, volume and time for a slip, or repeat it."
        )
    elif (calibration.hysteresis_percent or 0) > MAX_HYSTERESIS_PERCENT:
        page.warn(
            f"The series differ by up to {calibration.hysteresis_percent:.1f} % of the highest "
            "flow. The float may be sticking: clean the tube, and check that it stands upright."
        )


def _check_scale(page: Sheet, calibration: RotameterCalibration) -> None:
    """A scale that is marked in a unit of flow should be roughly right."""
    if units.find_unit(calibration.scale_unit, "flow"):
        top = max(calibration.points, key=lambda point: point.reading)
        marked = 1000 * units.to_internal(top.reading, "flow", calibration.scale_unit)
        if not 0.8 < marked / top.flow_l_min < 1.25:
            page.warn(
                f"The scale says {marked:.4g} L/min where the meter gives {top.flow_l_min:.4g}. "
                "Check the units of reading, volume and time, and that no two are swapped."
            )
