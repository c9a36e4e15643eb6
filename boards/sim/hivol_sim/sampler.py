"""The sampler through time: its blower spins, its valve travels, its filter loads."""

from math import exp, pi, sin

from hivol_sim import noise
from hivol_sim.duct import BLOWER_SEALED_PA, NOMINAL_FLOW, Duct
from hivol_sim.truth import Truth
from hivol_sim.weather import Weather

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hivol_sim.clock import Clock

STROKE_S = 15.0
BACKLASH = 0.003
SPIN_UP_S = 1.5
MAINS_WANDER = 0.02
MAINS_PERIOD_US = 600_000_000
MANOMETER_DAMPING_S = 10.0
LEAK_FLOW = 0.03  # through a leak ahead of the venturi, under the sealed blower's suction

_FINE_STEP_US, _COARSE_STEP_US = 100_000, 2_000_000
_WEATHER_US = 10_000_000


class Sampler:
    """Call `catch_up` before reading or changing anything. `faults` maps a name to its factor."""

    def __init__(self, clock: "Clock", faults: dict[str, float], air: list[float]) -> None:
        self._clock = clock
        self._faults = faults
        self._at_us = self._weather_due_us = 0
        self._mains_phase = noise.up_to(pi)
        self._weather = Weather([[0.0] + air], 0)
        self._speed = self._motor = 0.0
        self._loading: tuple[float, float, int, int] | None = None
        self.duct = Duct(self._weather.at(0))
        self.truth = Truth()
        self.relay = self.is_blowing = self._is_plugged = False
        self.valve_order = self.valve = self.manometer_pa = 0.0

    def set_weather(self, rows: list[list[float]], start_us: int) -> None:
        self._weather, self._weather_due_us = Weather(rows, start_us), 0

    def fit_filter(self, start_pa: float, end_pa: float, start_us: int, for_us: int) -> None:
        """Its drop at the nominal flow grows evenly over that time."""
        self._loading, self._is_plugged = (start_pa, end_pa, start_us, for_us), False

    def fit_orifice(self) -> None:
        self._loading, self._is_plugged = None, False

    def fit_plug(self) -> None:
        """The orifice with its holes taped over, for a leak check."""
        self._loading, self._is_plugged, self.manometer_pa = None, True, 0.0

    def catch_up(self) -> None:
        now_us, faults = self._clock.now, self._faults
        closed = self.relay or "relay_stuck" in faults
        blowing = closed and "blower_failure" not in faults and "power_cut" not in faults
        if blowing and not self.is_blowing:
            self.truth.blower_started()
        self.is_blowing = blowing
        while self._at_us < now_us:
            order = self._valve_goal() if faults else self.valve_order
            changing = order != self._motor or self._speed != blowing
            dt_us = min(now_us - self._at_us, _FINE_STEP_US if changing else _COARSE_STEP_US)
            if not (changing or blowing or self.manometer_pa > 0.01):
                dt_us = now_us - self._at_us  # nothing moves
            self._at_us += dt_us
            if changing:
                self._move(order, dt_us / 1e6)
            self._blow(dt_us)

    def _valve_goal(self) -> float:
        if "valve_stuck" in self._faults or "power_cut" in self._faults:
            return self._motor
        return 1 - self.valve_order if "valve_reversed" in self._faults else self.valve_order

    def _move(self, order: float, dt_s: float) -> None:
        travel = dt_s / (STROKE_S * self._faults.get("valve_slow", 1))
        play = BACKLASH * self._faults.get("valve_backlash", 1) / 2
        self._motor = max(self._motor - travel, min(self._motor + travel, order))
        self.valve = max(self._motor - play, min(self._motor + play, self.valve))
        goal = float(self.is_blowing)
        self._speed = goal + (self._speed - goal) * exp(-dt_s / SPIN_UP_S)
        if abs(self._speed - goal) < 1e-4:
            self._speed = goal

    def _blow(self, dt_us: int) -> None:
        duct, at_us = self.duct, self._at_us
        if at_us >= self._weather_due_us:
            self._weather_due_us = at_us + _WEATHER_US
            duct.set_air(self._weather.at(at_us))
        turn = at_us % MAINS_PERIOD_US * (2 * pi / MAINS_PERIOD_US)
        drive = (1 + MAINS_WANDER * sin(turn + self._mains_phase)) * self._speed
        drive *= self._faults.get("mains", 1)
        leak = LEAK_FLOW * self._faults.get("leak", 0)
        if not drive:
            duct.stop()
        elif not self._is_plugged:
            duct.balance(drive, self.valve, self._filter_pa())
        elif leak:
            duct.balance(drive, self.valve, BLOWER_SEALED_PA * NOMINAL_FLOW / leak)
        else:
            duct.seal(drive)
        flow, drop_pa = duct.flow, duct.upstream_pa
        if leak:  # which the venturi measures, and neither filter nor orifice sees
            flow = max(0.0, flow - leak * (max(0.0, drop_pa) / BLOWER_SEALED_PA) ** 0.5)
            drop_pa = duct.orifice_pa(flow)
        self.truth.add(flow, dt_us, self.is_blowing)
        if self._loading is None and not self._is_plugged:
            follow = 1 - exp(-dt_us / 1e6 / MANOMETER_DAMPING_S)
            self.manometer_pa += follow * (drop_pa - self.manometer_pa)

    def _filter_pa(self) -> float | None:
        if self._loading is None:
            return None
        start_pa, end_pa, start_us, for_us = self._loading
        share = max(0.0, min(1.0, (self._at_us - start_us) / for_us))
        return (start_pa + (end_pa - start_pa) * share) * self._faults.get("blockage", 1)
