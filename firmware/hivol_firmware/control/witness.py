"""A second, rough flow meter: the drive's position, and the drop across the filter.

The controller holds whatever the meter says, so a meter that begins to lie shows only for a moment.
The witness notes each step in the flow that the drive did not make, and each step in the drop that
the flow did not make. The host weighs them, as docs/validity.md explains.
"""

from math import log

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from hivol_firmware.control.leaps import Leaps

# The weight of the latest reading in two running means
_QUICK = const(0.3)
_SLOW = const(0.1)

_ODD = const(0.013)  # in one reading of the flow, which is three times its turbulence
_STEP = const(0.017)  # in a mean. The mains and a valve's play make less.
_DROP_STEP_PA = const(1000)  # which is 0.5 % of a compensated flow
_DROP_DOUBT = const(0.17)  # of a large step: by so much the drop may fail to follow a real flow
_LEAST_RATIO = const(0.02)
_SURE_RATIO = const(0.3)  # below this, the drop tells nothing of the filter

# In readings
_RESTED = const(6)  # the drop is read at every fifth, and the quick means take as long
_RESTLESS = const(15)  # a speed drive that follows a drift may never rest so long
_SHORTEST_WAIT = const(10)
_LONGEST_WAIT = const(30)


class Witness:
    """The `level` is the logarithm of the measured flow over what the drive's position gives.

    The `resistance` is the drop that the filter would have at the setpoint, or 0 if it is unknown.
    """

    def __init__(self, note: "Callable[..., None]", is_tuned: bool, coarseness: float) -> None:
        self._note = note
        self._odd, self._least_step = _ODD * coarseness, _STEP * coarseness
        self._leaps: Leaps | None = None
        if not is_tuned:
            from hivol_firmware.control import leaps

            self._leaps = leaps.Leaps(coarseness)
        self._level = self._ratio = self._drop_pa = 0.0
        self._usual_level = self._usual_ratio = self._resistance = 0.0
        self._rested = self._restless = 0
        self._waited = 0  # since an odd reading, to see whether it lasts

    def is_calm(self) -> bool:
        """If it is not, it needs the drop at every step."""
        return bool(self._usual_ratio) and not self._waited

    def update(self, ratio: float, index: float, drop_pa: float | None, is_resting: bool) -> None:
        """`ratio` is the flow over its setpoint, and `index` the flow by the drive's curve."""
        ratio = max(_LEAST_RATIO, ratio)
        level = log(ratio / index)
        self._rested = self._rested + 1 if is_resting else 0
        self._restless = 0 if self._rested >= _RESTED else self._restless + 1
        has_leapt = (
            self._leaps and self._usual_ratio and self._leaps.has_leapt(ratio, self._ratio, index)
        )
        self._smooth(level, ratio, drop_pa)
        if not self._usual_ratio:
            if self._rested >= _RESTED // 2:
                self._follow(1)
        elif self._waited or has_leapt or self._is_odd(level, ratio, drop_pa):
            self._wait()
        elif self._rested >= _RESTED or self._restless > _RESTLESS:
            self._follow(_SLOW)

    def _smooth(self, level: float, ratio: float, drop_pa: float | None) -> None:
        weight = _QUICK if self._usual_ratio or self._rested > 1 else 1
        self._level += weight * (level - self._level)
        self._ratio += weight * (ratio - self._ratio)
        if drop_pa and self._drop_pa:
            self._drop_pa += weight * (drop_pa - self._drop_pa)
        else:
            self._drop_pa, self._resistance = drop_pa or 0.0, 0.0

    def _is_odd(self, level: float, ratio: float, drop_pa: float | None) -> bool:
        """A drive that is stuck moves the level alone."""
        if drop_pa and self._resistance and abs(drop_pa - self._resistance * ratio) > _DROP_STEP_PA:
            return True
        return min(abs(level - self._usual_level), abs(log(ratio / self._usual_ratio))) > self._odd

    def _wait(self) -> None:
        self._waited += 1
        if self._waited < (_SHORTEST_WAIT if self._rested >= _RESTED else _LONGEST_WAIT):
            return
        step, expected_pa = self._level - self._usual_level, self._resistance * self._ratio
        drops = [round(expected_pa), round(self._drop_pa)] if expected_pa else []
        if self._leaps:
            borne_out = self._leaps.bear_out(step)
            step = step if drops else borne_out
        excess_pa = abs(self._drop_pa - expected_pa) if drops else 0
        is_real = excess_pa < self._resistance * max(self._least_step, _DROP_DOUBT * abs(step))
        if excess_pa > _DROP_STEP_PA or (abs(step) > self._least_step and not is_real):
            self._note("flow", round(1000 * step), *drops, ago_s=self._waited)
        self._waited = 0
        self._follow(1)

    def _follow(self, weight: float) -> None:
        self._usual_level += weight * (self._level - self._usual_level)
        self._usual_ratio += weight * (self._ratio - self._usual_ratio)
        if self._drop_pa and self._ratio > _SURE_RATIO:
            weight = weight if self._resistance else 1
            self._resistance += weight * (self._drop_pa / self._ratio - self._resistance)
