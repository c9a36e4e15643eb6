"""The columns and the lines of a field sheet, by the names that people give them."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from hivol.basis import Basis
from hivol.tables import Field
from hivol.terms import Indicator
from hivol.worksheets import sheet

_STARTS = ("start", "initial", "begin", "beginning", "on", "pre", "before")
_ENDS = ("end", "final", "stop", "finish", "ending", "off", "post", "after")
_MEANS = ("mean", "average", "avg", "ave", "av")
_OF_AN_ID = ("id", "number", "name", "code", "serial")
_OF_A_SAMPLE = ("sample", "sampling", "sampled", "run", "sampler")


class Pair(NamedTuple):
    """The columns of something that is read at the start and at the end, or given as a mean."""

    start: Field
    end: Field
    mean: Field


def _each(firsts: Iterable[str], seconds: Iterable[str]) -> tuple[str, ...]:
    return tuple(f"{first} {second}" for first in firsts for second in seconds)


def _field(names: Iterable[str], kind: str, extra: Iterable[str] = (), **more: Any) -> Field:
    name, *aliases = names
    return Field(name, kind, tuple(aliases), extra_words=tuple(map(str.lower, extra)), **more)


def _pair(names: tuple[str, ...], kind: str, extra: tuple[str, ...]) -> Pair:
    start, end = (_field(_each(when, names), kind, extra) for when in (_STARTS, _ENDS))
    return Pair(start, end, _field(names, kind, (*extra, *_MEANS)))


FILTER = _field(("filter id", "filter", "cartridge", "PUF"), "text", _OF_AN_ID)
SAMPLE = _field(("sample id", "sample", "id"), "text", (*_OF_AN_ID, "field", "client"))

# Each of these may hold a day, a time of day, or both.
_WHEN = (*_OF_A_SAMPLE, "time", "local", "and")
DATE = _field(("date", "day", "datetime", "collection date", "date collected"), "date", _WHEN)
START_DATE, END_DATE = (
    _field((*_each(when, ["date", "day", "datetime"]), *alone), "date", _WHEN)
    for when, alone in ((_STARTS, ("start", "started", "from")), (_ENDS, ("end", "stop", "to")))
)
START_TIME, END_TIME = (
    _field(_each(when, ["time"]), "text", (*_OF_A_SAMPLE, "local", "clock"))
    for when in (_STARTS, _ENDS)
)
ELAPSED = _field(
    ("elapsed", "elapse", "duration", "runtime", *_each(("run", "sampling", "total"), ["time"])),
    "duration",
    (*_OF_A_SAMPLE, "time", "total", "timer", "net", "period"),
    implied_units={"hours": "h", "hrs": "h"}
    | dict.fromkeys(("minutes", "mins", "total min"), "min"),
    symbols=("time", "t", "period", "ETM", "ETI"),
)
_TIMERS = ("timer", "ETI", "ETM", "elapsed", "elapse", "hour meter", "counter", "time meter")
TIMER_START, TIMER_END = (
    _field(
        _each(when, _TIMERS),
        "duration",
        ("reading", "time", "elapsed", "indicator", "meter"),
        implied_units=dict.fromkeys(_each(when, ["hours"]), "h"),
        symbols=_each(when, ["time"]),
    )
    for when in (_STARTS, _ENDS)
)

_OF_A_READING = ("reading", "sampler", "flow", "delta", "p", "h")
_FILTER_DROP = ("filter pressure", "Pf", "filter drop", "stagnation", "Pstg", "filter dp")
READINGS: dict[Indicator | None, Pair] = {
    None: _pair(("reading", "manometer", "dp", "delta p", "delta H"), "scale", _OF_A_READING),
    "gauge": _pair(("gauge", "gage", "magnehelic", "magn"), "scale", (*_OF_A_READING, "gauge")),
    "recorder": _pair(("recorder", "chart", "I"), "scale", (*_OF_A_READING, "chart", "recorder")),
    "outlet": _pair(("outlet", "Pex", "exhaust"), "scale", (*_OF_A_READING, "manometer")),
    "critical": _pair(
        (*_FILTER_DROP, "filter delta p"), "scale", (*_OF_A_READING, "pressure", "drop", "filter")
    ),
}
# A critical venturi's Po/Pa, where the technician has worked it out from the filter's drop
RATIOS = _pair(("pressure ratio", "Po Pa", "P1 Pa"), "number", ("ratio", "stagnation", "po", "pa"))
_OF_A_FLOW = (*_OF_A_SAMPLE, "flow", "rate", "air")
FLOWS: dict[Basis | None, Pair] = {
    None: _pair(("flow", "flowrate"), "flow", _OF_A_FLOW),
    "standard": _pair(("standard flow", "Qstd", "standard flowrate"), "flow", _OF_A_FLOW),
    "actual": _pair(("actual flow", "Qa", "actual flowrate", "Qact"), "flow", _OF_A_FLOW),
}
_OF_A_VOLUME = (*_OF_A_SAMPLE, "volume", "total", "air")
VOLUMES: dict[Basis | None, Field] = {
    None: _field(["volume"], "volume", _OF_A_VOLUME, symbols=("V",)),
    "standard": _field(("standard volume", "Vstd", "volume STP"), "volume", _OF_A_VOLUME),
    "actual": _field(("actual volume", "Va", "Vact", "local volume"), "volume", _OF_A_VOLUME),
}


class AirFields(NamedTuple):
    name: str
    day: Pair
    extremes: tuple[Field, Field]
    season: Field


def _air(known: Field, season_symbol: str) -> AirFields:
    names, kind = (known.name, *known.aliases), known.kind
    extra = (*known.extra_words, "daily", "day")
    mean = _field(names, kind, (*extra, *_MEANS), symbols=(*known.symbols, f"{known.name[0]}av"))
    low, high = (
        _field(_each((end, f"{end}imum"), [known.name]), kind, extra) for end in ("min", "max")
    )
    seasons = _each(("seasonal", "season"), [known.name])
    season = _field(seasons, kind, (*known.extra_words, *_MEANS), symbols=(season_symbol,))
    day = _pair((known.name, "barometer")[: 1 + (kind == "pressure")], kind, extra)
    return AirFields(known.name, day._replace(mean=mean), (low, high), season)


TEMPERATURE, PRESSURE = _air(sheet.TEMPERATURE, "Ts"), _air(sheet.PRESSURE, "Ps")

STATUS = _field(("status", "validity"), "text", (*_OF_A_SAMPLE, "field", "filter"))
TYPE = _field(("type", "kind"), "text", ("sample", "run", "filter"))
VALID = _field(("valid", "ok"), "text", _OF_A_SAMPLE)
VOID = _field(("void", "voided", "invalid"), "text", _OF_A_SAMPLE)
IS_BLANK = _field(("field blank", "blank"), "text")
NULL_CODE = _field(("null code", "void code"), "text", ("AQS", "data"))
REMARKS = _field(
    ("remarks", "remark", "comments", "comment", "notes", "note", "observations"),
    "text",
    ("field", "operator", "and", "or", "remarks", "comments", "notes", "observations"),
)

SAMPLER = _field(("sampler", "instrument", "monitor"), "text", sheet.OF_A_SERIAL)
SITE = _field(("site", "station", "location"), "text", _OF_AN_ID)
AQS_SITE = _field(("AQS site", "AQS"), "text", _OF_AN_ID)
POC = Field("POC")
OPERATOR = _field(("operator", "technician", "initials"), "text", ("field", "name"))
PROGRAMME = _field(("programme", "program", "sampler type"), "text")
INDICATOR = _field(["indicator"], "text", ("flow", "type"))
READING_UNIT = _field(("reading unit", "reading units"), "text")
BASIS = _field(["basis"], "text", ("flow", "line", "calibration", "volume"))
RESULT_BASIS = _field(["result basis"], "text")
_OF_THE_LINE = ("sampler", "calibration", "line", "Qstd", "Qa", "m", "b")
SLOPE = _field(["slope"], "number", _OF_THE_LINE)
INTERCEPT = _field(["intercept"], "number", _OF_THE_LINE)
CALIBRATION = _field(("calibration", "look-up table", "lookup table"), "text", ("file", "sampler"))
CALIBRATED = _field(("calibration date", "calibrated"), "date", ("last", "on", "sampler", "date"))
UTC_OFFSET = _field(("UTC offset", "time zone", "timezone"), "text")
REFERENCE = _field(("reference temperature", "standard temperature", "Tstd"), "temperature")
PLANNED = _field(_each(("planned", "scheduled", "nominal"), ("duration", "time")), "duration")
SET_FLOW = _field(("set flow", "setpoint", "set point", "target flow"), "flow", ("flow", "rate"))
LIMITS = {
    name: _field((label, name.replace("_", " ")), kind, default_unit=unit)
    for name, label, kind, unit in (
        ("limit_time_percent", "time limit", "percent", None),
        ("limit_least_m3_min", "least flow", "flow", "m3/min"),
        ("limit_most_m3_min", "most flow", "flow", "m3/min"),
        ("limit_flow_percent", "flow limit", "percent", None),
        ("limit_outside_percent", "outside limit", "percent", None),
        ("limit_calibration_days", "calibration limit", "duration", "d"),
        ("limit_doubt_percent", "doubt limit", "percent", None),
    )
}

DAYS = (DATE, START_DATE, START_TIME, END_DATE)
MEASURES = (
    *(each for pair in (*READINGS.values(), RATIOS, *FLOWS.values()) for each in pair),
    *VOLUMES.values(),
)
OF_A_START = (TIMER_START, *(pair.start for pair in (*READINGS.values(), RATIOS, *FLOWS.values())))
TIMES = (ELAPSED, TIMER_START, TIMER_END)
MARKS = (STATUS, TYPE, VALID, VOID, IS_BLANK, NULL_CODE, REMARKS)
COLUMNS = (
    *(FILTER, *DAYS, END_TIME, SAMPLE, *TIMES, *MEASURES, *MARKS),
    *(each for air in (TEMPERATURE, PRESSURE) for each in (*air.day, *air.extremes)),
)
# These may stand above the table, or be columns. The first belong to one sampler.
OF_A_LINE = (SLOPE, INTERCEPT, CALIBRATION, CALIBRATED)
OF_A_SAMPLER = (SAMPLER, *OF_A_LINE, INDICATOR, READING_UNIT, BASIS, SITE, AQS_SITE, POC, SET_FLOW)
SETTINGS = (
    *(*OF_A_SAMPLER, OPERATOR, PROGRAMME, RESULT_BASIS, UTC_OFFSET, REFERENCE, PLANNED),
    *(TEMPERATURE.day.mean, TEMPERATURE.season, PRESSURE.day.mean, PRESSURE.season),
    *(sheet.ELEVATION, *LIMITS.values()),
)
