"""Running the blower for a calibration or a check, and averaging what the board reads."""

import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import TracebackType
from typing import Self

from hivol.calibration import Calibration, Orifice, Point
from hivol.errors import HivolError, LinkError
from hivol.sampler import Sampler
from hivol_shared.flow import PA_PER_INH2O, density_ratio

ORDER_S = 300  # after which the board stops the blower, unless it hears from us again
AVERAGE_STEPS = 30
FLOW_SHARES = (1.2, 1.1, 1.0, 0.9, 0.8)  # of the setpoint
_FIRST_DP_PA = 30 * PA_PER_INH2O
_STEADY = 0.03  # of Δp
_PATIENCE_S = 150
_COAST_S = 15
_VALVE_AT_START = 0.5


@dataclass(frozen=True)
class Reading:
    """Means over the last 30 s, with the sensors' zeros taken off."""

    dp_pa: float
    filter_drop_pa: float | None
    valve: float
    temperature_k: float
    pressure_pa: float
    rh_percent: float

    @property
    def density(self) -> float:
        return density_ratio(self.temperature_k, self.pressure_pa)

    def point(self, orifice: Orifice, manometer_pa: float) -> Point:
        drop_pa = self.filter_drop_pa
        inlet_pa = None if drop_pa is None else round(self.pressure_pa - drop_pa, 1)
        flow = orifice.flow_std_m3_min(manometer_pa, self.density)
        return Point(round(flow, 7), round(self.dp_pa, 1), round(manometer_pa, 2), inlet_pa)


class Bench:
    """A context manager, which stops the blower on the way out."""

    def __init__(self, sampler: Sampler) -> None:
        self.sampler = sampler
        self.zero_dp_pa = 0.0
        self._link = sampler.link
        self._zero_drop_pa = 0.0
        self._count = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        if not isinstance(error, LinkError):
            self._link.request("bench.stop")

    def zero(self) -> None:
        self.set_valve(_VALVE_AT_START, blower=False)
        self.wait(_COAST_S + AVERAGE_STEPS)
        self.zero_dp_pa = self._zero_drop_pa = 0.0
        reading = self.read()
        self.zero_dp_pa, self._zero_drop_pa = reading.dp_pa, reading.filter_drop_pa or 0.0

    def set_valve(self, position: float, blower: bool = True, for_s: float = ORDER_S) -> None:
        self._link.request("bench.drive", blower=blower, for_s=for_s, valve=position)

    def hold(self, dp_pa: float) -> None:
        """Have the board hold this Δp, and wait until it has done so for 30 s."""
        target_pa = dp_pa + self.zero_dp_pa
        self._link.request("bench.drive", blower=True, for_s=ORDER_S, dp_pa=target_pa)
        deadline = self._link.timer.monotonic() + _PATIENCE_S
        while self._link.timer.monotonic() < deadline:
            self._link.timer.sleep(1)
            readings = [step[0] for step in self._steps()]
            steady = [pa for pa in readings if pa and abs(pa - target_pa) <= _STEADY * dp_pa]
            if len(steady) == AVERAGE_STEPS:
                return
        raise HivolError(
            f"The sampler cannot hold {dp_pa / PA_PER_INH2O:.0f} inH2O. Check that the orifice "
            "is on in place of the filter, and check the blower, the valve and the hoses."
        )

    def wait(self, steps: int) -> None:
        """For so many of the board's seconds."""
        self._steps()
        goal = self._count + steps
        while self._count < goal:
            self._link.timer.sleep(0.5)
            self._steps()

    def read(self, steps: int = AVERAGE_STEPS) -> Reading:
        dps, drops, valves = zip(*self._steps()[-steps:], strict=True)
        if None in dps:
            raise HivolError("The Δp sensor gives no reading. Check its wires, and start again.")
        drop_pa = None if None in drops else statistics.fmean(drops) - self._zero_drop_pa
        air = self._link.request("status")["air"]
        return Reading(statistics.fmean(dps) - self.zero_dp_pa, drop_pa, valves[-1], *air)

    def _steps(self) -> list[list[float]]:
        reply = self._link.request("bench.read")
        steps: list[list[float]] | None = reply["steps"]
        self._count = reply["count"]
        if steps is None:
            raise HivolError(
                "The board has stopped the blower: it restarted, or heard nothing for five "
                "minutes. Start again. The calibration that it had is still active."
            )
        return steps


def measure_points(
    bench: Bench, orifice: Orifice, flow_std_m3_min: float, manometer_pa: Callable[[], float]
) -> list[tuple[Reading, Point]]:
    """Five points around a flow. One trial point first finds the Δp that goes with it."""

    def measure(dp_pa: float) -> tuple[Reading, Point]:
        bench.hold(dp_pa)
        manometer = manometer_pa()
        reading = bench.read()
        return reading, reading.point(orifice, manometer)

    _, trial = measure(_FIRST_DP_PA)
    usual_pa = trial.reading * (flow_std_m3_min / trial.flow_std_m3_min) ** 2
    return [measure(usual_pa * share**2) for share in FLOW_SHARES]


def fit_points(
    sampler: Sampler, orifice: Orifice, measured: Sequence[tuple[Reading, Point]]
) -> Calibration:
    """With an inlet barometer, the calibration has the compensated fit as well."""
    readings, points = zip(*measured, strict=True)
    calibration = Calibration.from_points(
        points,
        round(statistics.fmean(reading.temperature_k for reading in readings), 2),
        round(statistics.fmean(reading.pressure_pa for reading in readings), 1),
        date=sampler.local_time().date(),
        sampler=str(sampler.settings()["name"]) or sampler.info.serial,
        orifice=orifice,
    )
    if not all(point.inlet_pa for point in points):
        return calibration
    rh_percent = round(statistics.fmean(reading.rh_percent for reading in readings), 1)
    return calibration.with_compensation(rh_percent, sampler.info.profile["venturi"]["beta"])
