"""A calibration on the sampler: which Δp to hold for each point, and what came of each."""

import math
from collections.abc import Callable

from hivol.basis import Basis, per_standard
from hivol.calibration import Calibration, Orifice, Point
from hivol.errors import InputError
from hivol.service.bench import FLOW_SHARES, ORDER_S, Bench, Reading, fit_points

Progress = Callable[[float], None]
MAX_POINTS = 10
_USABLE_SHARE = 0.9  # of the Δp sensor's range
_PLATES_PA = (1500, 9000)  # from the open orifice to a heavily loaded filter


class Session:
    """Point 0 is a trial, which finds the Δp of the setpoint. Points 1 to `count` are fitted.

    They step down across the bench's `flow_shares`, or as far from the most that the blower draws.
    Any point can be held and recorded again. The line is against flows on the `basis`.
    """

    first = 0  # the number of the first point to measure
    surprising_percent, forecast = 8.0, "the trial foretells"

    def __init__(
        self,
        bench: Bench,
        orifice: Orifice,
        flow_std_m3_min: float,
        count: int = len(FLOW_SHARES),
        basis: Basis = "standard",
    ) -> None:
        self.count = count
        self._bench = bench
        self._orifice = orifice
        self._flow = flow_std_m3_min
        self._measured: dict[int, tuple[Reading, Point]] = {}
        self._top_pa = 0.0
        self.basis: Basis = basis if bench.sampler.has_drive else "actual"
        self._highest, *_, self._lowest = bench.flow_shares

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
            wanted_pa = point.reading * (self._highest * self._flow / point.flow_std_m3_min) ** 2
            most_pa = _USABLE_SHARE * self._bench.build.range_pa
            self._top_pa = min(wanted_pa, most_pa)
        elif number == 1:
            self._top_pa = min(self._top_pa, 1.01 * point.reading)
        return point

    def flow_m3_min(self, number: int) -> float:
        """A recorded point's, on the basis."""
        reading, point = self._measured[number]
        return point.flow_std_m3_min * per_standard(self.basis, reading.density)

    def surprise_percent(self, number: int) -> float:
        """How far a point's flow is from what the trial foretells. A slip shows here at once."""
        trial, point = self._measured[0][1], self._measured[number][1]
        foretold = trial.flow_std_m3_min * math.sqrt(point.reading / trial.reading)
        return 100 * (point.flow_std_m3_min / foretold - 1)

    def fit(self) -> Calibration:
        measured = [self._measured[number] for number in range(1, self.count + 1)]
        return fit_points(self._bench.sampler, self._orifice, measured, self.basis)

    def _target_pa(self, number: int) -> float:
        if number == 0:
            return self._bench.first_dp_pa
        share = 1 - (1 - self._lowest / self._highest) * (number - 1) / (self.count - 1)
        return self._top_pa * share**2


class PlateSession(Session):
    """A critical venturi has one flow, so the technician changes the suction at its inlet.

    Each point has a tighter plate under the orifice, or its valve further shut. There is no trial.
    """

    first = 1
    surprising_percent = 2.0  # the flow is in proportion to the inlet's pressure, more or less
    forecast = "the first point foretells, which a leak or an unchoked venturi would explain"

    def aim_pa(self, number: int) -> float:
        """The suction that spreads the points evenly over all that a filter can drop."""
        least, most = _PLATES_PA
        return least + (most - least) * (number - 1) / (self.count - 1)

    def pause(self) -> None:
        """Stop the blower, for the plate to be changed."""
        self._bench.order(False, ORDER_S)

    def repeats_a_suction(self, number: int) -> bool:
        """Whether it is less than a tenth of a step from that of the point before."""
        if number - 1 not in self._measured:
            return False
        apart_pa = abs(self._measured[number][1].reading - self._measured[number - 1][1].reading)
        return apart_pa < (self.aim_pa(number) - self.aim_pa(number - 1)) / 10

    def surprise_percent(self, number: int) -> float:
        """How far a point's flow is from what the first foretells, if the venturi chokes."""
        first, point = self._measured[1][1], self._measured[number][1]
        foretold = first.flow_std_m3_min * (point.inlet_pa or 0) / (first.inlet_pa or 1)
        return 100 * (point.flow_std_m3_min / foretold - 1)

    def _target_pa(self, number: int) -> float:
        return 0.0
