"""A drive that is not tuned may be anywhere, so the witness trusts only leaps of the flow."""

from math import log

from micropython import const

_LEAP = const(0.025)  # from one reading to the next, which is four times their turbulence
_SURE_LEAP = const(0.1)  # while the flow is off, or the drive was lately told to go that way
_FADING = const(0.6)  # of such an order, at each reading
_FADED = const(0.004)
_MOST_PER_LEAP = const(1.3)  # since a leap is smaller one way than back


class Leaps:
    def __init__(self, coarseness: float) -> None:
        self._least = _LEAP * coarseness
        self._ratio = self._index = self._ordered = self._greatest = 0.0

    def has_leapt(self, ratio: float, mean_ratio: float, index: float) -> bool:
        """Away from the setpoint. `mean_ratio` is that of the last few readings before this one."""
        before, last_index = self._ratio or ratio, self._index or index
        self._ratio, self._index = ratio, index
        self._ordered = _FADING * self._ordered + log(index / last_index)
        leap = log(ratio / before)
        is_moving = self._ordered * leap > _FADED * abs(leap) or abs(mean_ratio - 1) > self._least
        is_away = abs(log(ratio)) - abs(log(before)) > abs(leap) / 4
        if is_away and abs(leap) > (_SURE_LEAP if is_moving else self._least):
            self._greatest = max(self._greatest, leap, key=abs)
        return bool(self._greatest)

    def bear_out(self, step: float) -> float:
        """As much of this step as the leaps since the last one account for."""
        most, self._greatest = _MOST_PER_LEAP * self._greatest, 0.0
        return max(min(0, most), min(max(0, most), step))
