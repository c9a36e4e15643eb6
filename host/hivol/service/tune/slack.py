"""A drive's dead band and play, and the noise of the flow.

The signal creeps up until the flow has clearly risen, and then goes down and up in large steps.
The dead band and the play are those that best explain every change in the flow.
"""

import itertools
import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

from hivol.service.stepper import Stepper
from hivol.tuning import Tuning

_FIRST_CREEP = 0.003  # of the flow, which is about the least change that can be seen
_GROWTH = 1.25
_ROUNDS = (1.0, 1.12)  # on the first creep, so that the second round falls between the first's
_RISEN = 0.05
_MOST_TRAVEL = 0.1
_RUN_UP = 0.06
_READINGS_PER_STEP = 8  # in each second's mean, on the bench
_QUIET_S = 30
_PLAYS = [0.0, *(1e-4 * 1.06**n for n in range(1, 122, 2))]  # up to a tenth of the travel
_BLUR = 1.1  # an assumption: by so much a dead band may differ from one step to the next
_AS_GOOD, _NO_WORSE = 4, 12  # variances by which an explanation may trail the best
_SAFETY = 1.03


@dataclass(frozen=True)
class Slack:
    dead_band: float
    play: float
    noise: float


def measure_slack(stepper: Stepper, tuning: Tuning) -> Slack:
    walk = _Walk(stepper, tuning)
    for scale in _ROUNDS:
        start, risen, step = walk.setting, 0.0, scale * _FIRST_CREEP / tuning.gain
        while risen < _RISEN and walk.setting - start < _MOST_TRAVEL and walk.setting < 1:
            risen += walk.move(step)
            step *= _GROWTH
        stride = walk.setting - start
        for sign in (-1, -1, 1):
            walk.move(sign * stride)
    return Slack(*explain(walk.settings, walk.changes), walk.noise())


class _Walk:
    """`changes` are in the logarithm of the flow, and `settings` begin with the starting place."""

    def __init__(self, stepper: Stepper, tuning: Tuning) -> None:
        self._stepper, self._tuning = stepper, tuning
        is_lagging = tuning.kind == "speed"
        self._kept = math.exp(-1 / tuning.lag_s) if is_lagging else 0.0
        self._seconds = 5 if is_lagging else 3
        self.settings = [tuning.setting_for(1)]
        self.changes: list[float] = []
        stepper.settle(tuning.signal_at(max(0.0, self.setting - _RUN_UP)))
        stepper.settle(tuning.signal_at(self.setting))

    @property
    def setting(self) -> float:
        return self.settings[-1]

    def move(self, step: float) -> float:
        """The dead band can hold back earlier steps, which are then travelled too."""
        stepper, setting = self._stepper, max(0.0, min(1.0, self.setting + step))
        distance = max(abs(setting - earlier) for earlier in self.settings[-self._held() :])
        trace = stepper.trace(self._tuning.signal_at(setting))
        before = self._level()
        for _ in range(int(1.1 * distance * self._tuning.stroke_s) + self._seconds):
            next(trace)
        self.settings.append(setting)
        self.changes.append(math.log(self._level() / before))
        return self.changes[-1]

    def noise(self) -> float:
        """From the differences between neighbouring seconds, which drift does not touch."""
        seen = itertools.islice(self._stepper.trace(self._tuning.signal_at(self.setting)), _QUIET_S)
        steps = [math.log(b.flow / a.flow) for a, b in itertools.pairwise(seen)]
        return statistics.stdev(steps) * math.sqrt(_READINGS_PER_STEP / 2)

    def _held(self) -> int:
        """How many settings back the flow last changed for certain."""
        unseen = itertools.takewhile(lambda change: abs(change) < _RISEN / 5, self.changes[::-1])
        return 1 + len(list(unseen))

    def _level(self) -> float:
        """Where the latest readings are heading, which need not wait for a lagging blower."""
        flows = [each.flow for each in self._stepper.recent][-self._seconds - 1 :]
        heading = (b - self._kept * a for a, b in itertools.pairwise(flows))
        return max(0.01, statistics.fmean(heading) / (1 - self._kept))


@dataclass(frozen=True)
class _Course:
    """Where the motor may have stood after each order, and the steps that bound its dead band."""

    motor: tuple[float, ...]
    most_ignored: float = 0.0
    least_obeyed: float = math.inf

    def after(self, order: float) -> Iterator[Self]:
        """A step that is about as long as the dead band may have gone either way."""
        standing = self.motor[-1]
        step = abs(order - standing)
        if _BLUR * step > self.most_ignored:
            yield replace(
                self, motor=(*self.motor, order), least_obeyed=min(self.least_obeyed, step)
            )
        if step <= _BLUR * self.least_obeyed:
            yield replace(
                self, motor=(*self.motor, standing), most_ignored=max(self.most_ignored, step)
            )


def explain(settings: Sequence[float], changes: Sequence[float]) -> tuple[float, float]:
    """The dead band and the play. Of the bands that fit it is the largest, to be sure to move."""
    courses = [_Course((settings[0],))]
    for order in settings[1:]:
        courses = [later for course in courses for later in course.after(order)]
    fits = {
        course: min((_misfit(course.motor, play, changes), play) for play in _PLAYS)
        for course in courses
    }
    best, play = min(fits.values())
    variance = best / (len(changes) - 3)
    obedient, its_play = min(fit for course, fit in fits.items() if not course.most_ignored)
    if obedient <= best + _NO_WORSE * variance:
        return 0.0, its_play
    fitting = [each for each, (misfit, _) in fits.items() if misfit <= best + _AS_GOOD * variance]
    band = max(max(each.most_ignored, each.least_obeyed) for each in fitting)
    return _SAFETY * min(_MOST_TRAVEL, band), play


def _misfit(motor: Sequence[float], play: float, changes: Sequence[float]) -> float:
    """The sum of squares that is left, with the gain that suits best.

    A large change counts for less, because the gain is not quite the same all along it.
    """
    valve = itertools.accumulate(motor, lambda standing, to: max(to, min(to + play, standing)))
    weights = [1 / math.hypot(1, change / _RISEN * 2) for change in changes]
    moves = [w * (b - a) for w, (a, b) in zip(weights, itertools.pairwise(valve), strict=True)]
    seen = [w * change for w, change in zip(weights, changes, strict=True)]
    together = max(0.0, sum(move * each for move, each in zip(moves, seen, strict=True)))
    return sum(each**2 for each in seen) - together**2 / (sum(m**2 for m in moves) or 1)
