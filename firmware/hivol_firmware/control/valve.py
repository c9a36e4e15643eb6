"""The drive that is a valve ahead of a blower at full speed. `interfaces.Drive` explains each part.

The valve is taken to be of the equal-percentage kind, in a PUF sampler. Its constants below were
fitted to the simulated one.
"""

from math import log

from micropython import const

from hivol_firmware.control.blower import Blower
from hivol_shared import records

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.interfaces import Output, Pwm

_FULL_DUTY = const(65535)

# The valve and the duct, at the usual flow
_USUAL_FLOW_M3_MIN = const(0.225)  # actual
_RANGE = const(50)  # what the valve passes when open, over what it passes when shut
_DUCT_KPA = const(32)  # how the rest of the duct resists, where the open valve drops 1 kPa
_MOST_SENSITIVITY = const(7.8)  # 2 ln(_RANGE)
_LEAST_SENSITIVITY = const(0.5)
_BACKLASH = const(0.002)  # taken up on each reversal

# Positions, from 0 shut to 1 open
_USUAL_START = const(0.56)  # a little short of the usual flow, even through a clean filter
_START_SENSITIVITY = const(3.2)  # d ln(flow) / d position, around there
_LEAST_START = const(0.2)
_MOST_START = const(0.7)
_PROBE = const(0.2)
_NEARLY_OPEN = const(0.8)
_BACKED_OFF = const(0.6)

# Errors, as the logarithm of the setpoint over the flow
_URGENT = const(0.022)  # more than noise explains: in one reading, or over √n in the mean of n
_TOO_SMALL = const(0.0005)
_MOST_RATIO = const(2.0)  # a flow that is further off counts as this far

_SHARE = const(0.8)  # of the error that one movement takes out
_LEAST_SHARE = const(0.2)
_EASING = const(0.6)  # on that share, after an overshoot
_RECOVERY = const(1.002)  # on it at each trim, which brings it back in half an hour
_TRIM_READINGS = const(7)
_LARGEST_MOVE = const(0.15)
_SPIN_UP_MS = const(5000)


class ValveDrive(Blower):
    stuck_flag = "valve_stuck"

    def __init__(self, relay: "Output", signal: "Pwm", part: dict, after_power_cut: bool) -> None:
        super().__init__(relay, after_power_cut)
        self._signal = signal
        self._shut_duty = part["shut_duty"]
        self._duty_span = part["open_duty"] - part["shut_duty"]
        self._stroke_s = part["stroke_s"]
        self.setting = 0.0
        self.start_holding()

    def move_to(self, setting: float) -> None:
        if setting != self.setting:
            self.setting = setting
            self._signal.duty_u16(round((self._shut_duty + self._duty_span * setting) * _FULL_DUTY))

    def make_ready(self, flow_actual_m3_min: float, last: records.Minute | None = None) -> None:
        """Where it last held the flow, or else where no start overshoots."""
        if last and not last.flags & (records.STARTING | records.VALVE_AT_LIMIT):
            self.move_to(last.valve)
            return
        position = _USUAL_START + log(flow_actual_m3_min / _USUAL_FLOW_M3_MIN) / _START_SENSITIVITY
        self.move_to(round(max(_LEAST_START, min(_MOST_START, position)), 2))

    def start_holding(self) -> None:
        self._controller = _Controller(self.setting, self._stroke_s)

    def hold(self, ratio: float, dt_ms: int) -> None:
        self.move_to(self._controller.update(ratio, dt_ms))

    def is_settled(self) -> bool:
        return self._controller.settled

    def is_at_limit(self) -> bool:
        return not 0 < self.setting < 1

    def probe(self) -> None:
        self.move_to(_PROBE)

    def back_off(self) -> None:
        if self.setting > _NEARLY_OPEN:  # so a blockage has cleared
            self.move_to(_BACKED_OFF)
            self.start_holding()


def _sensitivity(position: float) -> float:
    """d ln(flow) / d position. Near open the valve has little say."""
    drop_kpa = _RANGE ** (2 * (1 - position))
    return max(_LEAST_SENSITIVITY, _MOST_SENSITIVITY * drop_kpa / (drop_kpa + _DUCT_KPA))


class _Controller:
    """Holds the flow by moving the valve and then waiting to see what that did.

    A large error is answered at once. A small one is first averaged, because one reading of a
    turbulent Δp is uncertain by 0.5 % of the flow and every movement wears the valve. The only
    integrator is the valve's position, which stops at its ends, so there is nothing to wind up.
    """

    def __init__(self, position: float, stroke_s: float) -> None:
        self._position = position
        self._stroke_ms = stroke_s * 1000
        self._wait_ms: float = _SPIN_UP_MS
        self._direction = 1
        self._share = _SHARE
        self._last_error = 0.0
        self._errors = 0.0
        self._readings = 0
        self.settled = False

    def update(self, ratio: float, dt_ms: int) -> float:
        """The valve's position, given the flow over its setpoint."""
        if self._wait_ms > 0:
            self._wait_ms -= dt_ms
            if self._wait_ms > 0:
                return self._position
        error = -log(max(1 / _MOST_RATIO, min(_MOST_RATIO, ratio)))
        self._errors += error
        self._readings += 1
        if abs(error) > _URGENT:
            self._move(error, urgent=True)
        elif self._errors**2 > _URGENT**2 * self._readings:
            self._move(self._errors / self._readings, urgent=True)
        elif self._readings >= _TRIM_READINGS:
            self._move(self._errors / self._readings, urgent=False)
        return self._position

    def _move(self, error: float, urgent: bool) -> None:
        self._errors, self._readings = 0.0, 0
        self.settled = not urgent
        self._adapt(error if urgent else 0.0)
        if abs(error) < _TOO_SMALL:
            return
        step = min(_LARGEST_MOVE, self._share * abs(error) / _sensitivity(self._position))
        direction = 1 if error > 0 else -1
        if direction != self._direction:
            step += _BACKLASH
        self._direction = direction
        self._wait_ms = 2 * step * self._stroke_ms  # twice the travel, in case the valve is slow
        self._position = max(0.0, min(1.0, self._position + direction * step))

    def _adapt(self, error: float) -> None:
        """With a weak blower or in thin air the valve has more say. Ease off if it overshoots."""
        last, self._last_error = self._last_error, error
        if error * last < 0 and abs(error) > abs(last) / 2:
            self._share = max(_LEAST_SHARE, self._share * _EASING)
        elif not error:
            self._share = min(_SHARE, self._share * _RECOVERY)
