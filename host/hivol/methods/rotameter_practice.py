"""What is recorded in a calibration by ASTM D3195, and the conditions that the practice sets."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from hivol_shared import curve
from hivol_shared.flow import PA_PER_INH2O

Method = Literal["wet test meter", "gasometer", "bubble meter", "flow meter"]
Direction = Literal["rising", "falling"]

MIN_POINTS = 5
METER_MONTHS = {"wet test meter": 3, "gasometer": 6}  # the two meters that the practice covers
MAX_BACK_PRESSURE_INH2O = 2.0
# The practice asks for uniform spacing and gives no tolerance. This one is hivol's.
SPACING_TOLERANCE = 0.35


@dataclass(frozen=True)
class Run:
    """Where a meter gives a flow, the run is the volume of one minute at that flow."""

    reading: float  # on the rotameter's scale
    direction: Direction
    volume_m3: float
    duration_s: float
    manometer_pa: float | None = None  # at the meter's inlet, above the barometer's pressure
    water_k: float | None = None  # in a wet test meter


@dataclass(frozen=True)
class Bench:
    """The meter, and the room: means of the readings before and after."""

    method: Method
    temperature_k: float
    pressure_pa: float
    rh_percent: float | None  # of the air supplied; 0 from a cylinder. A flow meter needs none.
    read_before_and_after: bool = False
    meter: str = ""
    meter_calibrated: str | None = None  # ISO date
    meter_moved: bool | None = None  # since then; it matters for a gasometer

    @property
    def is_in_practice(self) -> bool:
        """Whether ASTM D3195 covers this kind of meter."""
        return self.method in METER_MONTHS


@dataclass(frozen=True)
class Check:
    name: str
    ok: bool | None  # None if the worksheet does not say
    detail: str


def check_practice(runs: Sequence[Run], bench: Bench, date: datetime.date) -> list[Check]:
    if not bench.is_in_practice:
        return [_points(runs)]
    checks = [_series(runs, "rising"), _series(runs, "falling"), _room(bench), _age(bench, date)]
    if bench.method == "gasometer":
        checks += [_back_pressure(runs), _location(bench)]
    return checks


def check_slope(coefficients: list[float], readings: Sequence[float]) -> Check:
    low, high = min(readings), max(readings)
    flows = [curve.evaluate(coefficients, low + (high - low) * step / 50) for step in range(51)]
    if all(later > earlier for earlier, later in pairwise(flows)):
        return Check("curve", True, "rises over the whole scale")
    return Check("curve", False, "falls as the reading rises; check for swapped columns or a slip")


def _points(runs: Sequence[Run]) -> Check:
    """Outside the practice, hivol asks only for as many readings as the practice does."""
    count = len({run.reading for run in runs})
    return Check("points", count >= MIN_POINTS, f"{count} readings, where {MIN_POINTS} are needed")


def _series(runs: Sequence[Run], direction: Direction) -> Check:
    """Sections 7.4 and 8.6. Where the series turns without a repeat, the turn counts for both."""
    name = f"{direction} series"
    readings = [run.reading for run in runs if run.direction == direction]
    sign = 1 if direction == "rising" else -1
    in_order = all(sign * (later - earlier) >= 0 for earlier, later in pairwise(readings))
    marks = sorted(set(readings))
    if marks and len(marks) < MIN_POINTS:
        marks = sorted({*marks, max(run.reading for run in runs)})
    if len(marks) < MIN_POINTS:
        return Check(name, False, f"{len(marks)} points, where {MIN_POINTS} are needed")
    if not in_order:
        return Check(name, False, f"its readings are not in {direction} order; check for a slip")
    gaps = [later - earlier for earlier, later in pairwise(marks)]
    mean = sum(gaps) / len(gaps)
    if any(abs(gap / mean - 1) > SPACING_TOLERANCE for gap in gaps):
        return Check(name, False, f"unevenly spaced, in steps of {min(gaps):g} to {max(gaps):g}")
    return Check(name, True, f"{len(marks)} evenly spaced points")


def _room(bench: Bench) -> Check:
    """Sections 7.3 and 8.3."""
    if bench.read_before_and_after:
        return Check("room", True, "read before and after")
    return Check("room", None, "give its conditions both before and after")


def _age(bench: Bench, date: datetime.date) -> Check:
    """Sections 7.1 and 8.1."""
    name, months = "meter's calibration", METER_MONTHS[bench.method]
    if bench.meter_calibrated is None:
        return Check(name, None, f"give `meter calibrated`: at most {months} months ago")
    then = datetime.date.fromisoformat(bench.meter_calibrated)
    if then > date:
        return Check(name, False, f"{then} is after {date}; check both dates")
    age = (12 * (date.year - then.year) + date.month - then.month, date.day)
    ok = age <= (months, then.day)
    return Check(name, ok, f"{then}, {'within' if ok else 'older than'} {months} months")


def _back_pressure(runs: Sequence[Run]) -> Check:
    """Section 8.5."""
    name, limit = "back-pressure", MAX_BACK_PRESSURE_INH2O
    inches = [abs(run.manometer_pa) / PA_PER_INH2O for run in runs if run.manometer_pa is not None]
    if not inches:
        return Check(name, None, f"give the `manometer` readings: at most {limit:g} inH2O")
    highest = round(max(inches), 2)
    return Check(name, highest <= limit, f"up to {highest:g} inH2O, against a limit of {limit:g}")


def _location(bench: Bench) -> Check:
    """Section 8.1."""
    name = "meter's place"
    if bench.meter_moved is None:
        return Check(name, None, "give `meter moved`: yes or no, since its calibration")
    moved = "moved" if bench.meter_moved else "not moved"
    return Check(name, not bench.meter_moved, f"{moved} since its calibration")
