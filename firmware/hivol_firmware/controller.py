"""Holds the flow by moving the valve and then waiting to see what that did.

A large error is answered at once. A small one is first averaged, because one reading of a
turbulent Δp is uncertain by 0.5 % of the flow and every movement wears the valve. The only
integrator is the valve's position, which stops at its ends, so there is nothing to wind up.
"""

from math import log

from micropython import const

_SHARE = const(0.8)  # of the error that one movement takes out
_URGENT = const(0.022)  # more than noise explains: in one reading, or over √n in the mean of n
_TRIM_READINGS = const(7)
_TOO_SMALL = const(0.0005)
_LARGEST_MOVE = const(0.15)
_BACKLASH = const(0.002)  # taken up on each reversal
_SPIN_UP_MS = const(5000)


def _sensitivity(position: float) -> float:
    """d ln(flow) / d position of an equal-percentage valve. Near open it has little say."""
    drop_kpa = 50 ** (2 * (1 - position))
    return max(0.5, 7.8 * drop_kpa / (drop_kpa + 32))


class Controller:
    def __init__(self, position: float, stroke_s: float) -> None:
        self._stroke_ms = stroke_s * 1000
        self.restart(position)

    def restart(self, position: float) -> None:
        self.position = position
        self.settled = False
        self._wait_ms: float = _SPIN_UP_MS
        self._direction = 1
        self._share = _SHARE
        self._last_error = 0.0
        self._errors = 0.0
        self._readings = 0

    def update(self, ratio: float, dt_ms: int) -> float:
        """The valve's position, given the flow over its setpoint."""
        if self._wait_ms > 0:
            self._wait_ms -= dt_ms
            if self._wait_ms > 0:
                return self.position
        error = -log(max(0.5, min(2.0, ratio)))
        self._errors += error
        self._readings += 1
        if abs(error) > _URGENT:
            self._move(error, urgent=True)
        elif self._errors**2 > _URGENT**2 * self._readings:
            self._move(self._errors / self._readings, urgent=True)
        elif self._readings >= _TRIM_READINGS:
            self._move(self._errors / self._readings, urgent=False)
        return self.position

    def _move(self, error: float, urgent: bool) -> None:
        self._errors, self._readings = 0.0, 0
        self.settled = not urgent
        self._adapt(error if urgent else 0.0)
        if abs(error) < _TOO_SMALL:
            return
        step = min(_LARGEST_MOVE, self._share * abs(error) / _sensitivity(self.position))
        direction = 1 if error > 0 else -1
        if direction != self._direction:
            step += _BACKLASH
        self._direction = direction
        self._wait_ms = 2 * step * self._stroke_ms  # twice the travel, in case the valve is slow
        self.position = max(0.0, min(1.0, self.position + direction * step))

    def _adapt(self, error: float) -> None:
        """With a weak blower or in thin air the valve has more say. Ease off if it overshoots."""
        last, self._last_error = self._last_error, error
        if error * last < 0 and abs(error) > abs(last) / 2:
            self._share = max(_SHARE / 4, self._share * 0.6)
        elif not error:
            self._share = min(_SHARE, self._share * 1.002)  # back in half an hour
