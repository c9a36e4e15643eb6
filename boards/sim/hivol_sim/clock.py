"""Virtual time, in whole microseconds. It passes only when something spends it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

NEVER = 1 << 60


class Halt(BaseException):
    """The processor has stopped: its power went, or it is being reset."""


class Clock:
    """Once `halted`, nothing can spend time, so no `finally` in the firmware has any effect."""

    def __init__(self) -> None:
        self.now = 0
        self.next_alarm = NEVER
        self.halted = False
        self._alarms: dict[object, tuple[int, Callable[[], None]]] = {}

    def set_alarm(self, name: object, at_us: int, action: "Callable[[], None]") -> None:
        """Replaces the alarm of that name, if there is one."""
        self._alarms[name] = (at_us, action)
        self._find_next()

    def cancel(self, name: object) -> None:
        self._alarms.pop(name, None)
        self._find_next()

    def spend(self, us: int) -> None:
        end = self.now + us
        while self.next_alarm <= end and not self.halted:
            self.ring()
        if self.halted:
            raise Halt
        if end > self.now:
            self.now = end

    def ring(self) -> None:
        """Go to the next alarm and do what it says."""
        name = min(self._alarms, key=lambda key: self._alarms[key][0])
        at_us, action = self._alarms[name]
        self.now = max(self.now, at_us)
        self.cancel(name)
        action()

    def _find_next(self) -> None:
        self.next_alarm = min([at_us for at_us, _ in self._alarms.values()] + [NEVER])
