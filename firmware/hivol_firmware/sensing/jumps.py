"""Air cannot jump. A sensor that does is lost, until it jumps back."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

_AFTER_A_GAP = const(2)  # times the usual limit, since the weather went on unseen
_LONG_GAP_S = const(7200)  # each of which adds that limit once more, as the deepest low can


class Jumps:
    """Follows one sensor through a run. `most` is what weather can do between two readings.

    The `witness` is a second sensor of the same quantity. What both of them show is real.
    """

    def __init__(
        self, what: str, most: float, note: "Callable[..., None]", value: float, witness: float
    ) -> None:
        self._what = what
        self._most = most
        self._note = note
        self._value = value
        self._witness: float | None = witness
        self._shift = 0.0
        self.gap_s = 0  # for which the sensor has not been heard

    def is_believable(self, value: float, witness: float | None) -> bool:
        change = unshared = value - self._value
        if witness is not None and self._witness is not None:
            unshared -= witness - self._witness
        jump = min(change, unshared, key=abs)
        if abs(jump) > self._most * (_AFTER_A_GAP + self.gap_s / _LONG_GAP_S if self.gap_s else 1):
            self._shift = self._shift + jump if abs(self._shift + jump) > self._most else 0.0
            self._note(self._what, round(jump))
        self._value, self._witness, self.gap_s = value, witness, 0
        return not self._shift
