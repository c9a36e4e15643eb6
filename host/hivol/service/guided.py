"""A calibration on the sampler: which Δp to hold for each point, and what came of each."""

import math
from collections.abc import Callable

from hivol.calibration import Calibration, Orifice, Point
from hivol.errors import InputError
from hivol.service.bench import FIRST_DP_PA, FLOW_SHARES, Bench, Reading, fit_points

Progress = Callable[[float], None]
MAX_POINTS = 10
_USABLE_SHARE = 0.9  # of the Δp sensor's range
_HIGHEST, _LOWEST = max(FLOW_SHARES), min(FLOW_SHARES)


class Session:
    """Point 0 is a trial, which finds the Δp of the setpoint. Points 1 to `count` are fitted.

    They step down from 120 % of the setpoint, or from the most that the blower draws, to two
    thirds of that. Any point can be held and recorded again.
    """

    def __init__(
        self, bench: Bench, orifice: Orifice, flow_std_m3_min: float, count: int = len(FLOW_SHARES)
    ) -> None:
        self.count = count
        self._bench = bench
        self._orifice = orifice
        self._flow = flow_std_m3_min
        self._measured: dict[int, tuple[Reading, Point]] = {}
        self._top_pa = 0.0

    def hold(self, number: int, progress: Progress = lambda share: None) -> None:
        """Returns once the point's flow is steady."""
        self._bench.settle(self._target_pa(number), progress)

    def record(self, number: int, manometer_pa: float) -> Point:
        reading = self._bench.read()
        point = reading.point(self._orifice, manometer_pa)
        if point.flow_std_m3_min <= 0:
            raise InputError("That is no flow at all, by the orifice's slope and intercept.")
        self._measured[number] = reading, point
        if number == 0:
            wanted_pa = point.reading * (_HIGHEST * self._flow / point.flow_std_m3_min) ** 2
            most_pa = _USABLE_SHARE * self._bench.sampler.info.profile["dp"]["range_pa"]
            self._top_pa = min(wanted_pa, most_pa)
        elif number == 1:
            self._top_pa = min(self._top_pa, 1.01 * point.reading)
        return point

    def surprise_percent(self, number: int) -> float:
        """How far a point's flow is from what the trial foretells. A slip shows here at once."""
        trial, point = self._measured[0][1], self._measured[number][1]
        foretold = trial.flow_std_m3_min * math.sqrt(point.reading / trial.reading)
        return 100 * (point.flow_std_m3_min / foretold - 1)

    def fit(self) -> Calibration:
        measured = [self._measured[number] for number in range(1, self.count + 1)]
        return fit_points(self._bench.sampler, self._orifice, measured)

    def _target_pa(self, number: int) -> float:
        if number == 0:
            return FIRST_DP_PA
        share = 1 - (1 - _LOWEST / _HIGHEST) * (number - 1) / (self.count - 1)
        return self._top_pa * share**2
