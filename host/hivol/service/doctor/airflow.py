"""Runs the blower, moves the valve, and judges both by what the venturi feels.

Flow goes with the root of Δp, so none of this needs a calibration.
"""

import math
import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from hivol.files import Json
from hivol.service.bench import Bench, NoReadingError, Step
from hivol.service.doctor.finding import Finding

NAMES = ("dp_zero", "blower", "hoses", "valve_direction", "valve_travel")
_MIDDLE, _HIGH, _LOW = 0.5, 0.75, 0.25  # the same three, whichever way the valve turns
_COAST_S, _SPIN_UP_S, _SETTLE_S, _LINGER_S, _AVERAGE_S = 15, 8, 2, 6, 3
_ZERO_SHARE = 0.03  # of the sensor's range: its error band is 1.5 % of twice that
_AIR_SHARE = 0.001  # of the range: less is no flow
_SUCTION_PA = 100
_LEAST_FLOW_RATIO = 2.0  # between the high position and the low
_UNMOVED_RATIO = 1.15
_CREEP, _PLAY = 0.1, 0.15  # of the flow


@dataclass(frozen=True)
class Stop:
    """With the valve at one position. The sensors' zeros are taken off."""

    dp_pa: float
    drop_pa: float | None
    arrival_dp_pa: float  # when the valve should just have got there

    @property
    def flow(self) -> float:
        return math.sqrt(abs(self.dp_pa))

    @property
    def creep(self) -> float:
        return abs(math.sqrt(abs(self.arrival_dp_pa)) - self.flow)


class AirflowTest:
    def __init__(self, bench: Bench, profile: Json, progress: Callable[[float], None]) -> None:
        self._bench = bench
        self._profile = profile
        self._progress = progress
        self._position = 0.0
        self._stops = 0
        self._zero = Stop(0.0, 0.0, 0.0)

    def check_zero(self) -> Finding:
        self._zero = self._go_to(_MIDDLE, _COAST_S, blower=False)
        zero_pa, limit_pa = self._zero.dp_pa, _ZERO_SHARE * self._profile["dp"]["range_pa"]
        if abs(zero_pa) <= limit_pa:
            return Finding("dp_zero", "ok", f"{zero_pa:+.0f} Pa; the limit is ±{limit_pa:.0f}")
        return Finding(
            "dp_zero",
            "failed",
            f"With the blower off, Δp is {zero_pa:+.0f} Pa, and the limit is ±{limit_pa:.0f}. If "
            "no air is moving, check both hoses for a kink or water, or replace the ABP2 sensor.",
        )

    def check_blowing(self) -> Iterator[Finding]:
        """It ends early when a failure makes the rest meaningless."""
        first = self._go_to(_MIDDLE, _SPIN_UP_S)
        high, closing, low, opening = map(self._go_to, (_HIGH, _MIDDLE, _LOW, _MIDDLE))
        strongest = max(high, low, key=lambda stop: stop.flow)
        yield (blower := self._blower(first, strongest))
        if blower.ok:
            yield self._hoses(strongest)
        if not blower.ok or not self._has_air(strongest):
            return
        if strongest.drop_pa is not None:
            yield _inlet_hose(strongest.drop_pa)
        if strongest.flow > _UNMOVED_RATIO * min(high.flow, low.flow):
            yield self._direction(high, low)
        yield self._travel(high, closing, low, opening)

    def _go_to(self, position: float, least_s: int = 0, blower: bool = True) -> Stop:
        travel_s = self._profile["valve"]["stroke_s"] * abs(position - self._position)
        arrival_s = max(least_s, math.ceil(travel_s) + _SETTLE_S)
        self._bench.set_valve(position, blower)
        steps = self._bench.watch(arrival_s + _LINGER_S)[-_LINGER_S:]
        self._position, self._stops = position, self._stops + 1
        self._progress(self._stops / 6)
        if any(step[0] is None for step in steps):
            return self._off_the_scale()
        return self._stop(steps[0], steps[-_AVERAGE_S:])

    def _off_the_scale(self) -> Stop:
        """A sensor at the end of its scale repeats itself, and the board takes it for frozen."""
        last = self._bench.sampler.link.request("status")["sensors"]["dp"]
        if last[0] != "frozen" or abs(last[1][0]) < self._profile["dp"]["range_pa"]:
            raise NoReadingError
        return Stop(last[1][0], None, last[1][0])

    def _stop(self, arrival: Step, steps: Sequence[Step]) -> Stop:
        dps, drops, _ = zip(*steps, strict=True)
        zero = self._zero
        drop_pa = None if None in drops else statistics.fmean(drops) - (zero.drop_pa or 0)
        return Stop(statistics.fmean(dps) - zero.dp_pa, drop_pa, arrival[0] - zero.dp_pa)

    def _has_air(self, stop: Stop) -> bool:
        return bool(abs(stop.dp_pa) > _AIR_SHARE * self._profile["dp"]["range_pa"])

    def _blower(self, first: Stop, strongest: Stop) -> Finding:
        relay = f"the relay on GPIO {self._profile['pins']['blower']}"
        if self._has_air(strongest) and abs(first.dp_pa) < 0.2 * abs(self._zero.dp_pa) - 100:
            advice = f"Pull the mains plug. Check that {relay} is active high and is not welded."
            return Finding("blower", "failed", f"The blower runs when it is off. {advice}")
        if self._has_air(strongest):
            return Finding("blower", "ok", f"Δp reaches {abs(strongest.dp_pa) / 1000:.1f} kPa")
        if abs(strongest.drop_pa or 0) > _SUCTION_PA:
            return Finding("blower", "ok", "there is suction at the venturi's inlet")
        return Finding(
            "blower",
            "failed",
            f"No air moves. If the blower was silent, check its mains, fuse and brushes, and "
            f"{relay}. If it ran, check that both hoses are on the Δp sensor, that the inlet is "
            "not blocked and that the valve opens.",
        )

    def _hoses(self, strongest: Stop) -> Finding:
        right = "P1 goes to the venturi's inlet tap, and P2 to its throat"
        if not self._has_air(strongest):
            advice = f"Check the Δp sensor's hoses ({right}), and that the inlet is not blocked."
            return Finding("hoses", "failed", f"The blower draws, and there is no Δp. {advice}")
        if strongest.dp_pa < 0:
            return Finding("hoses", "failed", f"The Δp sensor's hoses are swapped: {right}.")
        return Finding("hoses", "ok", "Δp rises with the flow")

    def _direction(self, high: Stop, low: Stop) -> Finding:
        if high.flow > low.flow:
            return Finding("valve_direction", "ok", "opening it raises the flow")
        return Finding(
            "valve_direction",
            "failed",
            "The valve shuts when told to open. Turn the actuator's direction switch, or exchange "
            "shut_duty and open_duty in the profile and install it again.",
        )

    def _travel(self, high: Stop, closing: Stop, low: Stop, opening: Stop) -> Finding:
        ratio = max(high.flow, low.flow) / max(1.0, min(high.flow, low.flow))
        middle = max(1.0, closing.flow, opening.flow)
        play = abs(closing.flow - opening.flow) / middle
        span = f"from {_LOW:.0%} to {_HIGH:.0%} open".replace("%", " %")
        if ratio <= _UNMOVED_RATIO:
            trouble = (
                "The valve does not move. Check the actuator's supply, its signal from GPIO "
                f"{self._profile['pins']['valve']} through the PWM converter, their common "
                "ground, and the coupling on the shaft."
            )
        elif max(closing.creep, opening.creep) > _CREEP * middle:
            trouble = (
                f"The valve is slower than the profile's {self._profile['valve']['stroke_s']:g} s "
                "stroke. Check the actuator's supply and that the valve turns freely, or correct "
                "stroke_s."
            )
        elif play > _PLAY:
            trouble = (
                f"At half open, the flow differs by {100 * play:.0f} % between opening and "
                "closing. Tighten the coupling between the actuator and the valve."
            )
        elif ratio < _LEAST_FLOW_RATIO:
            trouble = (
                f"The flow changes only {ratio:.1f}-fold {span}. Check the actuator's end stops, "
                "the PWM converter's range, and that the filter is not clogged."
            )
        else:
            return Finding("valve_travel", "ok", f"the flow changes {ratio:.1f}-fold {span}")
        return Finding("valve_travel", "failed", trouble)


def _inlet_hose(drop_pa: float) -> Finding:
    if drop_pa > _SUCTION_PA:
        return Finding("inlet_hose", "ok", f"{drop_pa / 1000:.1f} kPa of suction")
    if drop_pa < -_SUCTION_PA:
        trouble = "The two barometers have changed places. Check the SDO pin of each."
    else:
        trouble = (
            "The inlet barometer feels no suction. Check its hose and its housing's seal, and "
            "that a filter or the orifice is on."
        )
    return Finding("inlet_hose", "failed", trouble)
