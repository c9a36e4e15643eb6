"""A rotameter's calibration by ASTM D3195: its points, its curve, and its use in the field."""

import dataclasses
import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from hivol import files, sealed, units
from hivol.errors import InputError
from hivol.files import Json
from hivol.methods import plausibility
from hivol.methods.air import Air
from hivol.methods.rotameter_practice import Bench, Check, Run, check_practice, check_slope
from hivol_shared import curve, rotameter, sampler
from hivol_shared.flow import STANDARD_TEMPERATURE_K

FORMAT = 1
MAX_RUNS = 200
LABEL = "at 25 °C [77 °F] and 101.3 kPa (760 mm Hg)"  # in the words that section 9.4 prescribes


@dataclass(frozen=True, kw_only=True)
class RotameterPoint(Run):
    meter_flow_l_min: float  # Q
    vapour_pa: float  # D
    flow_l_min: float  # Q₁
    residual_l_min: float  # Q₁ less the curve's


@dataclass(frozen=True)
class FieldFlow:
    flow_std_l_min: float
    flow_actual_l_min: float
    curve_flow_l_min: float
    extrapolated: bool
    warnings: list[str]


@dataclass(frozen=True)
class RotameterCalibration:
    """Make one with `from_runs`."""

    date: str  # ISO
    rotameter: str
    scale_unit: str  # what the scale is marked in, if anything
    bench: Bench
    coefficients: tuple[float, ...]  # L/min from a reading, lowest power first
    checks: tuple[Check, ...]
    points: tuple[RotameterPoint, ...]

    @classmethod
    def from_runs(
        cls,
        runs: Sequence[Run],
        bench: Bench,
        *,
        degree: int | None = None,
        date: datetime.date | None = None,
        rotameter: str = "",
        scale_unit: str = "",
    ) -> Self:
        """Fit one curve to both series. The result may fail the practice: see `accepted`."""
        readings, date = [run.reading for run in runs], date or datetime.date.today()
        degree = _degree(readings, degree)
        unfitted = [_point(run, bench) for run in runs]
        fitted = curve.fit_curve(readings, [point.flow_l_min for point in unfitted], degree)
        points = tuple(
            dataclasses.replace(p, residual_l_min=p.flow_l_min - curve.evaluate(fitted, p.reading))
            for p in unfitted
        )
        checks = (*check_practice(runs, bench, date), check_slope(fitted, readings))
        return cls(date.isoformat(), rotameter, scale_unit, bench, tuple(fitted), checks, points)

    @property
    def id(self) -> str:
        return str(self.to_json()["id"])

    @property
    def accepted(self) -> bool:
        return all(check.ok is not False for check in self.checks)

    @property
    def reading_range(self) -> tuple[float, float]:
        readings = [point.reading for point in self.points]
        return min(readings), max(readings)

    @property
    def hysteresis(self) -> list[tuple[float, float]]:
        """Each rising reading, with how many more L/min it stands for on the way down.

        Residuals are compared, so the nearest falling reading serves where the two series differ.
        """
        rising = [point for point in self.points if point.direction == "rising"]
        falling = [point for point in self.points if point.direction == "falling"]

        def gap(up: RotameterPoint) -> float:
            down = min(falling, key=lambda point: abs(point.reading - up.reading))
            return down.residual_l_min - up.residual_l_min

        low = min((point.reading for point in falling), default=0.0)
        high = max((point.reading for point in falling), default=0.0)
        margin = 0.05 * (high - low)
        return [
            (p.reading, gap(p))
            for p in rising
            if falling and low - margin <= p.reading <= high + margin
        ]

    @property
    def hysteresis_percent(self) -> float | None:
        """The largest hysteresis, as a share of the highest flow."""
        highest = max(point.flow_l_min for point in self.points)
        return max((100 * abs(gap) / highest for _, gap in self.hysteresis), default=None)

    def remarks(self) -> list[str]:
        """What whoever uses the curve should know of its origin."""
        if self.bench.is_in_practice:
            return []
        return [
            f"This calibration is against a {self.bench.method}, so it is outside ASTM D3195, "
            "which covers a wet test meter and a gasometer."
        ]

    def curve_flow_l_min(self, reading: float) -> float:
        return curve.evaluate(list(self.coefficients), reading)

    def flow(
        self,
        reading: float,
        air: Air,
        *,
        gauge_pa: float = 0.0,
        reference_k: float = STANDARD_TEMPERATURE_K,
        extrapolate: bool = False,
    ) -> FieldFlow:
        """The flow for a reading in the field. One beyond the points is refused, unless asked."""
        low, high = self.reading_range
        beyond = f"A reading of {reading:g} is outside the calibrated {low:g} to {high:g}"
        outside, warnings = not low <= reading <= high, []
        if outside and not extrapolate:
            raise InputError(f"{beyond}. Check it, or accept an estimate with --extrapolate.")
        if outside:
            warnings.append(f"{beyond}, so the flow is extrapolated.")
        if not self.accepted:
            wanted = "ASTM D3195" if self.bench.is_in_practice else "its conditions"
            warnings.append(f"Calibration {self.id} does not meet {wanted}. Calibrate again.")
        warnings += self.remarks()
        result = field_flow(self.curve_flow_l_min(reading), air, gauge_pa, reference_k)
        return dataclasses.replace(
            result, extrapolated=outside, warnings=warnings + result.warnings
        )

    def to_json(self) -> Json:
        derived = {
            "reference": units.reference_name(STANDARD_TEMPERATURE_K),
            "accepted": self.accepted,
            "hysteresis_percent": self.hysteresis_percent,
            "hysteresis": [{"reading": at, "flow_l_min": gap} for at, gap in self.hysteresis],
        }
        if not self.bench.is_in_practice:
            derived["outside_astm_d3195"] = True
        return sealed.seal("rotameter", FORMAT, dataclasses.asdict(self) | derived)

    def save(self, path: Path) -> None:
        files.write_json(path, self.to_json())

    @classmethod
    def load(cls, path: Path) -> Self:
        return sealed.load(path, "rotameter", FORMAT, cls._from_content)

    @classmethod
    def _from_content(cls, content: Json) -> Self:
        return cls(
            content["date"],
            content["rotameter"],
            content["scale_unit"],
            Bench(**content["bench"]),
            tuple(content["coefficients"]),
            tuple(Check(**check) for check in content["checks"]),
            tuple(RotameterPoint(**point) for point in content["points"]),
        )


def field_flow(
    curve_flow_l_min: float,
    air: Air,
    gauge_pa: float = 0.0,
    reference_k: float = STANDARD_TEMPERATURE_K,
) -> FieldFlow:
    """Correct a flow that was taken off a curve for the air in the rotameter (X1.4).

    `gauge_pa` is the pressure there less the barometer's: negative under suction.
    """
    warnings = air.check()
    if not curve_flow_l_min >= 0:
        raise InputError(f"The curve gives {curve_flow_l_min:.3g} L/min. Check the reading.")
    if not abs(gauge_pa) < air.pressure_pa / 2:
        raise InputError(
            f"{gauge_pa / 1e3:.3g} kPa is too far from the barometer's pressure for ASTM D3195. "
            "Give the difference between the two, as a manometer reads it."
        )
    at_25 = rotameter.field_flow(curve_flow_l_min, air.temperature_k, air.pressure_pa + gauge_pa)
    standard = sampler.restate(at_25, STANDARD_TEMPERATURE_K, reference_k)
    return FieldFlow(standard, at_25 / air.density(), curve_flow_l_min, False, warnings)


def _degree(readings: list[float], wanted: int | None) -> int:
    """Two unless asked otherwise, or one where a parabola would pass through every reading."""
    different = len(set(readings))
    degree = wanted or (2 if different > 3 else 1)
    if len(readings) > MAX_RUNS:
        raise InputError(f"{len(readings)} runs are over the limit of {MAX_RUNS}. Keep fewer.")
    if different <= degree:
        raise InputError(
            f"A curve of degree {degree} needs {degree + 1} different readings, and there are "
            f"{different}. Add points, and check that no two columns are swapped."
        )
    return degree


def _point(run: Run, bench: Bench) -> RotameterPoint:
    """A gasometer is at the room's temperature and the barometer's pressure (section 9.3).

    So are a bubble meter, whose film wets the air likewise, and a flow meter, which adds no water.
    """
    meter_k, meter_pa = bench.temperature_k, bench.pressure_pa
    if bench.method == "wet test meter":
        if run.water_k is None or run.manometer_pa is None:
            raise InputError("Each run on a wet test meter needs its water_k and manometer_pa.")
        meter_k, meter_pa = run.water_k, meter_pa + run.manometer_pa
    plausibility.conditions(meter_k, meter_pa)
    meter_flow = run.volume_m3 * 1000 / (run.duration_s / 60)
    vapour_pa = 0.0
    if bench.method != "flow meter":
        if bench.rh_percent is None:
            raise InputError(f"A calibration on a {bench.method} needs the air's rh_percent.")
        vapour_pa = rotameter.added_vapour(meter_k, bench.temperature_k, bench.rh_percent)
    flow = rotameter.indicated_flow(meter_flow, meter_pa, vapour_pa, meter_k, bench.temperature_k)
    return RotameterPoint(
        **dataclasses.asdict(run),
        meter_flow_l_min=meter_flow,
        vapour_pa=vapour_pa,
        flow_l_min=flow,
        residual_l_min=0.0,
    )
