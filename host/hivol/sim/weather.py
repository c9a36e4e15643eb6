"""A scenario's table of weather."""

from collections.abc import Mapping
from pathlib import Path

from hivol.errors import InputError
from hivol.sim.board import Air
from hivol.tables import Field, Row, read_table
from hivol.worksheets import doubts
from hivol.worksheets.account import account_of
from hivol.worksheets.sheet import OF_THE_AIR, PRESSURE, TEMPERATURE
from hivol_shared.flow import ZERO_CELSIUS_K

MAX_ROWS = 5000
AIR_RANGES = {"temperature_c": (-45, 60), "pressure_hpa": (550, 1090), "rh_percent": (0, 100)}
Weather = tuple[tuple[float, Air], ...]  # by seconds from the run's start

_OPTION = '`columns."{}" = "{}"` under [air]'
_SEA_LEVEL = doubts.says(
    r"\bsea level\b",
    "mean that the pressures are at sea level",
    "The simulator needs those at the site.",
    columns_too=False,
)
_HOUR = Field(
    "hour",
    "duration",
    ("hours",),
    default_unit="h",
    extra_words=("elapsed",),
    symbols=("time", "t"),
)
_COLUMNS = {
    "temperature_c": TEMPERATURE,
    "pressure_hpa": PRESSURE,
    "rh_percent": Field("rh", "percent", ("humidity", "relative humidity"), extra_words=OF_THE_AIR),
}


def read_weather(path: Path) -> Weather:
    return read_with_notes(path)[0]


def read_with_notes(
    path: Path, roles: Mapping[str, str] | None = None
) -> tuple[Weather, tuple[str, ...]]:
    """The weather, and how it was read. `roles` says by its heading what a column holds."""
    table = read_table(path, [_HOUR, *_COLUMNS.values()], roles=roles)
    table.role_option = _OPTION.format("HEADING", "ROLE")
    if len(table.rows) > MAX_ROWS:
        raise InputError(f"{path} has more than {MAX_ROWS} rows of weather. Thin it out.")
    doubts.refuse_doubtful(table, roles, [_SEA_LEVEL], _OPTION)
    weather: list[tuple[float, Air]] = []
    for row in table.rows:
        seconds = row.cell(_HOUR).quantity()
        if weather and seconds <= weather[-1][0]:
            raise row.cell(_HOUR).error("this is not after the row above. Put the rows in order.")
        weather.append((seconds, _air(row)))
    return tuple(weather), (*account_of(table).sentences(), *table.warnings)


def _air(row: Row) -> Air:
    kelvin, pascal, rh_percent = (row.cell(column).quantity() for column in _COLUMNS.values())
    air = Air(round(kelvin - ZERO_CELSIUS_K, 6), round(pascal / 100, 6), rh_percent)
    for key, (low, high) in AIR_RANGES.items():
        if not low <= getattr(air, key) <= high:
            raise row.cell(_COLUMNS[key]).error(
                f"as {key}, {getattr(air, key):g} is outside {low} to {high}. Check its unit."
            )
    return air
