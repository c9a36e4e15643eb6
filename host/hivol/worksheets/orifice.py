"""The worksheet of an orifice's calibration against a volume meter."""

import dataclasses
import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from hivol.methods import plausibility
from hivol.methods.orifice import MAX_RUNS, OrificeCalibration, Run
from hivol.tables import Blank, Field, Row, read_table
from hivol.worksheets import doubts
from hivol.worksheets.account import Account
from hivol.worksheets.sheet import (
    DATE,
    LEGS,
    OF_A_SERIAL,
    ORIFICE,
    SITE,
    SITE_HINTS,
    TIME,
    TIMED_VOLUME,
    Sheet,
)
from hivol_shared import fit

METER_DROP = Field(
    "meter drop",
    "dp",
    ("meter dp", "meter pressure drop", "ΔP", "delta P", "dP"),
    extra_words=("meter", "rootsmeter", "roots", "inlet", "pressure"),
)
COLUMNS = (ORIFICE, *TIMED_VOLUME, METER_DROP, *LEGS)
SERIAL = Field(
    "orifice serial",
    aliases=("orifice", "orifice id", "serial", "serial number", "calibrator s n"),
    extra_words=(*OF_A_SERIAL, "calibrator"),
)
METER = Field(
    "meter", aliases=("meter id", "meter serial", "rootsmeter"), extra_words=(*OF_A_SERIAL, "roots")
)
# An orifice's own certificate is dated on the day of its calibration.
CERTIFIED = dataclasses.replace(
    DATE, extra_words=(*DATE.extra_words, "orifice", "certified", "certification", "certificate")
)
SETTINGS = (*(CERTIFIED if each is DATE else each for each in SITE), SERIAL, METER)
MAX_METER_DROP_PA = 20e3

BLANK = Blank(
    "Orifice calibration, for `hivol orifice fit`",
    [("orifice serial", "optional"), ("meter", "optional; the volume meter's name"), *SITE_HINTS],
    ["volume (m3)", "time (min)", "meter drop (mmHg)", "orifice (inH2O)"],
    [
        "One row for each of five or more flows. orifice is both legs of the U-tube added up.",
        "meter drop is how far the pressure at the meter's inlet is below the barometer's.",
    ],
)


@dataclass(frozen=True)
class FittedOrifice:
    calibration: OrificeCalibration
    warnings: list[str]
    causes: list[str]  # of its rejection
    account: Account | None = None


def fit_worksheet(
    path: Path | str,
    *,
    temperature_k: float | None = None,
    pressure_pa: float | None = None,
    elevation_m: float | None = None,
    date: datetime.date | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    roles: Mapping[str, str] | None = None,
) -> FittedOrifice:
    """Fit an orifice's worksheet. The keywords supply or override its values.

    `roles` says what a column or a line holds, by its heading, or `ignore`.
    """
    table = read_table(path, COLUMNS, SETTINGS, sheet=sheet, encoding=encoding, roles=roles)
    page = Sheet(table, MAX_RUNS)
    conditions = page.conditions(temperature_k, pressure_pa, elevation_m)
    if not page.table.has(METER_DROP):
        page.rules.append(doubts.rival(METER_DROP))
        page.warn(
            "There is no `meter drop` column, so the meter is taken to be at the barometer's "
            "pressure. Each 7.6 mmHg of drop that is left out puts the flow 1 % high."
        )
    runs, date = [_run(page, row) for row in table.rows], page.date(date, CERTIFIED)
    page.mind_second_leg()
    account = page.account(roles)
    calibration = OrificeCalibration.from_runs(
        runs,
        *conditions,
        date=date,
        serial=page.text(SERIAL),
        meter=page.text(METER),
    )
    odd = _odd_run(calibration, page)
    if calibration.accepted:
        return FittedOrifice(calibration, page.warnings + odd + _swapped(calibration), [], account)
    return FittedOrifice(calibration, page.warnings, _causes(calibration, odd), account)


def _run(page: Sheet, row: Row) -> Run:
    volume_m3, seconds = page.timed_volume(row)
    with row.cell(TIME).blamed():
        plausibility.sampler_flow(volume_m3 / seconds * 60)
    drop_pa = 0.0
    if page.table.has(METER_DROP):
        cell = row.cell(METER_DROP)
        drop_pa = abs(cell.quantity())  # a suction is often written as negative
        if drop_pa > MAX_METER_DROP_PA:
            raise cell.error(f"{cell.text} is over 20 kPa. Give the drop, not the pressure.")
    return Run(volume_m3, seconds, page.manometer(row), drop_pa)


def _odd_run(calibration: OrificeCalibration, page: Sheet) -> list[str]:
    if (at := calibration.odd_run()) is None:
        return []
    return [
        f"Run {at + 1} (row {page.table.rows[at].number}) is out of line with the others. "
        "Check its volume, time and reading for a slip, or repeat it."
    ]


def _swapped(calibration: OrificeCalibration) -> list[str]:
    """The meter comes after the orifice, so its drop includes most of the orifice's."""
    points = [point for point in calibration.points if point.meter_drop_pa]
    if points and all(point.meter_drop_pa < 0.5 * point.orifice_pa for point in points):
        return [
            "The meter's drop is under half of the orifice's reading, although the meter comes "
            "after the orifice. Check both columns' units, and that they are not swapped."
        ]
    return []


def _causes(calibration: OrificeCalibration, odd: list[str]) -> list[str]:
    causes = []
    if (count := len(calibration.points)) < fit.MIN_POINTS:
        causes.append(f"There are only {count} runs. Add more, spread over the orifice's range.")
    if calibration.standard.slope <= 0 and not odd:
        causes.append("The reading falls as the flow rises. Are volume and time swapped?")
    elif (calibration.standard.r or 0) < fit.MIN_R:
        causes += odd or ["The runs scatter. Look for a leak between the orifice and the meter."]
    return causes
