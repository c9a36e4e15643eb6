"""When to move the drive, and how far. docs/drives.md gives the reasons.

Errors are logarithms of the flow over its setpoint, so 0.01 is one percent too much air.
"""

from math import exp, log

from micropython import const

from hivol_firmware.control.tracker import Tracker
from hivol_shared.tuning import setting_for

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.control.motion import Motion

# The band of errors that is left alone. It widens while the drive starts more often than it may.
_WIDEST_BAND = const(0.015)
_NARROWEST_BAND = const(0.0002)
_BAND_AT_ONE_A_MINUTE = const(0.005)  # to begin with
_STARTS_PER_E_FOLD = const(15)

_MOST_AHEAD = const(0.01)  # to the other side of the setpoint

_MEAN_S = const(1200)  # in which missing air is made up
_MOST_OWED_S = const(6)  # of flow, so that this takes 0.5 % at most

_LARGE = const(0.025)  # an error or a movement beyond ordinary drift
_LARGEST_MOVE = const(0.7)  # halves or doubles the flow
_LEAST_RATIO = const(0.02)  # a flow that is lower counts as this
_SPUN_UP = const(0.996)
_SPIN_DOUBT = const(0.4)  # of what a starting blower still lacks
_SPEED_SHARE = const(0.45)  # of an error that a speed drive is pushed to take out in one step
_REST_MS = const(6000)  # of readings before a valve is nudged, since that costs two starts
_HURRIED_GAIN = const(1.2)
_WATCH_MS = const(2500)  # over which a flow is seen to be still on its way


class Steering:
    """Each `update` may change the motion's `order`.

    A wary one does not trust the stroke time, and waits after a large movement until the flow has
    stopped changing. It is wary on a board that was never tuned, and after any overshoot.
    """

    def __init__(self, motion: "Motion", is_wary: bool) -> None:
        self._motion = motion
        self._is_wary = is_wary
        self._band = _BAND_AT_ONE_A_MINUTE / motion.tuning["starts_per_min"]
        self._owed_s = 0.0
        self.start_afresh()

    def start_afresh(self) -> None:
        """Forget what the readings showed."""
        self._tracker = Tracker()
        self._tracked_index = self._index = self._ratio = 0.0
        self._lagging = self._unsure = self._watched = self._last_move = 0.0
        self._unread_ms = self._watched_ms = self._rested_ms = 0
        self._return_to: float | None = None
        self._is_nudging = self._is_hurried = self.is_settled = False

    def update(self, ratio: float, dt_ms: int) -> None:
        motion, ratio = self._motion, max(_LEAST_RATIO, ratio)
        owed_s = self._owed_s + (0 if self._is_hurried else (1 - ratio) * dt_ms / 1000)
        self._owed_s = max(-_MOST_OWED_S, min(_MOST_OWED_S, owed_s))
        self._count(-motion.tuning["starts_per_min"] * dt_ms / 60000)
        self._unread_ms += dt_ms
        self._rested_ms = min(_REST_MS, self._rested_ms + dt_ms) if self._stands() else 0
        share = motion.lag_share(dt_ms)
        error, noise = self._allow_for_lag(ratio, share)
        if not (self._goes_on_nudging() or self._is_on_its_way(error, dt_ms)):
            self._track(error, noise)
            self._decide(share)

    def is_resting(self) -> bool:
        return self._stands() and self._motion.spin > _SPUN_UP and not self._is_nudging

    def _stands(self) -> bool:
        motion = self._motion
        return motion.spin > 1 - _LARGE and not motion.travel_ms(motion.order)

    def _allow_for_lag(self, ratio: float, share: float) -> tuple[float, float]:
        """The error once the blower has caught up, and how uncertain that is.

        After a small change of speed it is reckoned. After a large one, it is seen from how
        quickly the flow is changing, because the curve may not hold that far.
        """
        motion, index, before = self._motion, self._index, self._ratio
        self._index, self._ratio = motion.index_at(motion.position), ratio
        noise, spin = motion.tuning["noise"], max(_LEAST_RATIO, motion.spin)
        if motion.has_valve or not before:
            self._lagging, noise = -log(spin), noise + _SPIN_DOUBT * (1 - spin)
        elif self._is_hurried:
            heading = max(ratio / 2, before + (ratio - before) / share)
            self._lagging, self._unsure = log(heading / ratio), noise / share
            noise = self._unsure
        else:
            self._lagging += self._tracker.gain * log(self._index / index)
            self._lagging *= 1 - share
            self._unsure *= 1 - share
            noise += self._unsure
        return log(ratio) + self._lagging, noise

    def _goes_on_nudging(self) -> bool:
        motion = self._motion
        if self._is_nudging and not motion.travel_ms(motion.order):
            if self._return_to is None:
                self._is_nudging = False
            else:
                motion.order, self._return_to = self._return_to, None
        return self._is_nudging

    def _is_on_its_way(self, error: float, dt_ms: int) -> bool:
        move = self._last_move
        if abs(move) < _LARGE:
            return False
        if error * move > 0 and abs(error) > 2 * _LARGE:
            self._is_wary, self._last_move = True, 0.0
            return False
        self._watched_ms += dt_ms
        if self._is_wary and self._watched_ms >= _WATCH_MS:
            if (error - self._watched) * move < _LARGE * abs(move) or abs(error) < _LARGE:
                self._last_move = 0.0
            self._watched, self._watched_ms = error, 0
        return self._is_wary and bool(self._last_move)

    def _track(self, error: float, noise: float) -> None:
        if self._tracked_index:
            self._tracker.predict(self._unread_ms / 1000, log(self._index / self._tracked_index))
        self._tracker.correct(error, noise)
        self._tracked_index, self._unread_ms = self._index, 0

    def _decide(self, share: float) -> None:
        motion, tracker, index = self._motion, self._tracker, self._index
        error = tracker.error - self._owed_s / _MEAN_S
        to_come = tracker.gain * log(motion.index_at(motion.resting_position()) / index)
        self.is_settled = abs(error) < _LARGE and abs(to_come) < _LARGE
        self._is_hurried = not motion.has_valve and abs(self._ratio - 1) > _LARGE
        if self._is_hurried and motion.spin <= share:
            return  # one reading does not show where a starting blower is heading
        if self._is_hurried:  # so it is ordered past the setpoint, to get there sooner
            past = (1 - self._ratio) * max(0, _SPEED_SHARE / share - 1)
            error -= log(max(_LEAST_RATIO, 1 + past))
        if motion.has_valve and error < 0:  # a loaded filter holds back a starting blower's flow
            error = min(0, error + _SPIN_DOUBT * (1 - motion.spin))
        if abs(error + to_come) < self._band + tracker.doubt():
            return
        # The next movement is some time off, so this one goes ahead of the drift.
        ahead = tracker.drift * 30 * self._starts_each() / motion.tuning["starts_per_min"]
        most = min(self._band, _MOST_AHEAD)
        # A hurried blower is reined in firmly: the gain that its start showed is too high by now.
        gain = min(_HURRIED_GAIN, tracker.gain) if self._is_hurried and error > 0 else tracker.gain
        move = -(error + max(-most, min(most, ahead))) / gain
        wanted = index * exp(max(-_LARGEST_MOVE, min(_LARGEST_MOVE, move)))
        if self._go_to(setting_for(motion.tuning["curve"], wanted)) and motion.has_valve:
            self._last_move, self._watched, self._watched_ms = move, tracker.error, 0

    def _go_to(self, position: float) -> bool:
        """A step within the dead band is a nudge: away, and then back.

        A valve goes away to less air, so it never overshoots and always takes up its play alike.
        A speed goes past its goal, which hurries the blower there.
        """
        motion = self._motion
        play, least = motion.tuning["play"], motion.tuning["dead_band"]
        order = position if position > motion.position else max(0.0, position - play)
        if position == 1 == motion.order or order == motion.order:
            return False
        is_travelling = motion.travel_ms(motion.order)
        if abs(order - motion.order) >= least:
            motion.order = order
            self._count(not is_travelling)
        elif is_travelling or self._is_hurried or (motion.has_valve and self._rested_ms < _REST_MS):
            return False
        else:
            away = min(motion.order - least, position - max(least, play))
            if position > motion.order and not motion.has_valve:
                away = position + least
            motion.order = max(0.0, min(1.0, away))
            self._return_to, self._is_nudging = position, True
            self._count(2)
        self._rested_ms = 0
        return True

    def _starts_each(self) -> int:
        return 2 if self._motion.tuning["dead_band"] else 1

    def _count(self, starts: float) -> None:
        band = self._band * exp(starts / _STARTS_PER_E_FOLD)
        self._band = max(_NARROWEST_BAND, min(_WIDEST_BAND, band))
