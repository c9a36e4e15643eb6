"""The sampler's calibration worksheet."""

import datetime
import statistics
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from hivol.calibration import MAX_POINTS, Calibration, Indicator, Orifice, Point
from hivol.errors import InputError
from hivol.methods import fit_diagnosis, plausibility
from hivol.tables import Blank, Field, Row, read_table
from hivol.worksheets import doubts
from hivol.worksheets.account import Account
from hivol.worksheets.sheet import LEGS, OF_A_SERIAL, ORIFICE, SITE, SITE_HINTS, Sheet
from hivol_shared import flow

GAUGE = Field(
    "gauge",
    "dp",
    ("gage", "gauge reading", "sampler gauge", "sampler manometer", "magnehelic"),
    implied_units={"flow magn": "inH2O", "magn": "inH2O"},
    extra_words=("sampler", "reading", "gauge", "magnehelic", "pressure", "delta", "p", "venturi"),
)
RECORDER = Field(
    "recorder",
    "scale",
    ("recorder reading", "chart", "chart reading", "I chart"),
    extra_words=("sampler", "reading", "chart", "response"),
)
REFERENCE = Field(
    "reference flow",
    "flow",
    ("Qstd", "standard flow", "flow std", "ref flow", "Q std", "Qref", "Q ref"),
    extra_words=("rate", "standard", "reference", "flow", "calibrator"),
)
COLUMNS = (GAUGE, RECORDER, ORIFICE, REFERENCE, *LEGS)

SAMPLER = Field("sampler", aliases=("sampler id", "sampler name"), extra_words=OF_A_SERIAL)
SERIAL = Field(
    "orifice serial",
    aliases=("orifice", "orifice id", "orifice serial number"),
    extra_words=OF_A_SERIAL,
)
CERTIFIED = Field(
    "orifice certified",
    "date",
    ("date certified", "certification date", "certificate date", "orifice date"),
    extra_words=("orifice", "calibration", "calibrated", "on"),
)
SLOPE = Field("orifice slope", "number", ("Qstd slope", "orifice slope Qstd", "orifice Qstd slope"))
INTERCEPT = Field(
    "orifice intercept",
    "number",
    ("Qstd intercept", "orifice intercept Qstd", "orifice Qstd intercept"),
)
ACTUAL_SLOPE = Field("Qa slope", "number", ("orifice slope Qa", "orifice Qa slope", "actual slope"))
SETTINGS = (*SITE, SAMPLER, SERIAL, CERTIFIED, SLOPE, INTERCEPT, ACTUAL_SLOPE)

_RESTATE = "hivol needs standard flows at 25 °C and 101.325 kPa, so convert them first."
_ACTUAL_FLOWS = r"\bactual flow|\bflows?\b.{0,20}\bactual\b|\bacfm\b"

BLANK = Blank(
    "Sampler calibration, for `hivol calibrate fit`",
    [
        ("sampler", "its name or serial number"),
        *SITE_HINTS,
        ("orifice serial", "optional"),
        ("orifice certified", "optional; the certificate's date"),
        ("orifice slope", "the certificate's Qstd slope; not its Qa slope"),
        ("orifice intercept", "the certificate's Qstd intercept"),
    ],
    ["orifice (inH2O)", "reference flow (m3/min)", "gauge (inH2O)"],
    [
        "One row for each of five or more flows. For a chart recorder rename gauge to recorder.",
        "Fill in either orifice (both legs of the U-tube added up) or reference flow (standard).",
    ],
)


@dataclass(frozen=True)
class FittedWorksheet:
    calibration: Calibration  # it may fail its limits: see its `accepted`
    warnings: list[str]
    rows: list[int]  # of the worksheet, for each point
    account: Account | None = None


def fit_worksheet(
    path: Path | str,
    *,
    temperature_k: float | None = None,
    pressure_pa: float | None = None,
    elevation_m: float | None = None,
    orifice_slope: float | None = None,
    orifice_intercept: float | None = None,
    orifice: Orifice | None = None,
    date: datetime.date | None = None,
    previous: Calibration | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    roles: Mapping[str, str] | None = None,
) -> FittedWorksheet:
    """Fit a worksheet. The keywords supply or override its values.

    `previous` is the sampler's last calibration, which the new one is checked against.
    `roles` says what a column or a line holds, by its heading, or `ignore`.
    """
    table = read_table(path, COLUMNS, SETTINGS, sheet=sheet, encoding=encoding, roles=roles)
    page = Sheet(table, MAX_POINTS)
    indicator = _indicator(page)
    temperature_k, pressure_pa = page.conditions(temperature_k, pressure_pa, elevation_m)
    date = page.date(date)
    standard = _orifice(page, orifice, orifice_slope, orifice_intercept)
    _mind(page, standard)
    account = page.account(roles)
    density = flow.density_ratio(temperature_k, pressure_pa)
    points = [_point(page, row, indicator, standard, density) for row in page.table.rows]
    calibration = Calibration.from_points(
        points,
        temperature_k,
        pressure_pa,
        date=date,
        sampler=page.text(SAMPLER),
        indicator=indicator,
        orifice=standard,
    )
    if standard:
        _check_certificate_age(page, standard, date)
        _check_stated_flows(page, points)
    rows = [row.number for row in page.table.rows]
    warnings = page.warnings + fit_diagnosis.doubts(calibration, rows, previous)
    return FittedWorksheet(calibration, warnings, rows, account)


def _mind(page: Sheet, standard: Orifice | None) -> None:
    """What else on the sheet would change the flows, and what they do not need."""
    page.set_aside.append(ACTUAL_SLOPE)
    page.rules.append(doubts.other_standard(flow.STANDARD_TEMPERATURE_K, advice=_RESTATE))
    if standard:
        page.mind_second_leg()
        return
    page.set_aside += [ORIFICE, *LEGS, SERIAL, CERTIFIED, SLOPE, INTERCEPT]
    reason = "mean that the flows are actual ones"
    page.rules.append(doubts.says(_ACTUAL_FLOWS, reason, _RESTATE, columns_too=False))


def _indicator(page: Sheet) -> Indicator:
    page.table.require(GAUGE, RECORDER)
    if not page.is_filled(RECORDER):
        return "gauge"
    if page.is_filled(GAUGE):
        raise InputError(
            f"{page.table.source} has both gauge and recorder readings, and a calibration is for "
            "one of them. Delete the other column."
        )
    page.table.common_unit(RECORDER)
    return "recorder"


def _orifice(
    page: Sheet, saved: Orifice | None, slope: float | None, intercept: float | None
) -> Orifice | None:
    """The transfer standard, or None if the sheet's own reference flows are to be used."""
    given = saved or slope is not None or intercept is not None
    if not page.has_manometer():
        page.table.require(REFERENCE, ORIFICE)
        if given:
            page.warn("The orifice's slope and intercept are not used: it has no readings here.")
        return None
    if saved:
        slope = saved.slope if slope is None else slope
        intercept = saved.intercept if intercept is None else intercept
    slope, intercept = page.quantity(SLOPE, slope), page.quantity(INTERCEPT, intercept)
    if slope is None and intercept is None and page.is_filled(REFERENCE):
        return None
    if slope is None or intercept is None:
        if slope is None and (actual := page.table.setting(ACTUAL_SLOPE)):
            raise actual.error("this is the actual-flow pair. Give the certificate's Qstd pair.")
        if slope is None:
            raise page.missing(SLOPE, "9.8", "--orifice-slope")
        raise page.missing(INTERCEPT, "-0.03", "--orifice-intercept")
    if saved:
        page.set_aside += [SERIAL, CERTIFIED]
        plausibility.line(slope, intercept)
        return Orifice(slope, intercept, saved.serial, saved.certified)
    page.warnings += plausibility.orifice_pair(slope, intercept)
    certified = page.optional_date(CERTIFIED)
    return Orifice(slope, intercept, page.text(SERIAL), str(certified) if certified else None)


def _point(
    page: Sheet, row: Row, indicator: Indicator, standard: Orifice | None, density: float
) -> Point:
    manometer_pa = None
    if standard:
        manometer_pa = page.manometer(row)
        flow_m3_min = standard.flow_std_m3_min(manometer_pa, density)
        with row.cell(ORIFICE if row.get(ORIFICE) else LEGS[0]).blamed():
            plausibility.sampler_flow(flow_m3_min)
    else:
        flow_m3_min = page.checked(row.cell(REFERENCE), plausibility.sampler_flow)
    if indicator == "gauge":
        page.checked(row.cell(GAUGE), plausibility.gauge)
    reading = row.cell(GAUGE if indicator == "gauge" else RECORDER).positive()
    return Point(flow_m3_min, reading, manometer_pa)


def _check_certificate_age(page: Sheet, standard: Orifice, date: datetime.date) -> None:
    if standard.certified and (date - datetime.date.fromisoformat(standard.certified)).days > 366:
        page.warn(
            f"The orifice was certified on {standard.certified}, over a year before this "
            "calibration. Check when your programme wants it certified again."
        )


def _check_stated_flows(page: Sheet, points: list[Point]) -> None:
    """A paper sheet has the flows that were worked out by hand beside the manometer's readings."""
    pairs = zip(page.table.rows, points, strict=True)
    stated = [(cell, point) for row, point in pairs if (cell := row.get(REFERENCE))]
    ratios = [point.flow_std_m3_min / cell.positive() for cell, point in stated]
    for (cell, point), ratio in zip(stated, ratios, strict=True):
        if abs(ratio - 1) > 0.01:
            cause = plausibility.flow_ratio_cause(statistics.median(ratios))
            page.warn(
                f"the orifice gives {point.flow_std_m3_min:.3f} m³/min, which is used, and not "
                f"{cell.text}. {cause or 'Check the reading, the conditions and the certificate.'}",
                cell,
            )
            return
