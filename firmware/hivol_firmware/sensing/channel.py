"""One sensor, and whether to believe it."""

import errno

from micropython import const

from hivol_firmware.drivers import ChipError

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.interfaces import Bus, Driver, Ticks

# Some of the words for a fault. `status` sends them to the host.
BUS_STUCK = const("bus stuck")
ABSURD = const("absurd")
JUMPED = const("jumped")

_FROZEN_AFTER = const(5)  # repeats to the last digit, which a live sensor's noise rules out


class Channel:
    """`fault` says why it is lost: it is silent, frozen, absurd or in error.

    `last` is what the chip last gave, believed or not: its `value`, and then its temperature or
    the humidity. A value outside `limits` is absurd.
    """

    def __init__(
        self, bus: "Bus", ticks: "Ticks", driver: type, part: dict, limits: tuple[float, float]
    ) -> None:
        self._bus = bus
        self._ticks = ticks
        self._driver_type = driver
        self._part = part
        self._low, self._high = limits
        self._driver: Driver | None = None
        self._was_silent = False
        self.last: tuple[float, float] | None = None
        self.value = 0.0
        self.repeats = 0
        self.fault: str | None = None

    def read(self, may_repeat: bool = False) -> bool:
        """Returns whether `value` is new and believable."""
        try:
            if self._driver is None:
                self._driver = self._driver_type(self._bus.i2c, self._ticks, self._part)
            reading = self._driver.read()
        except OSError as error:
            return self._lose(self._mend_bus(error))
        except ChipError as error:
            return self._lose(str(error))
        self._was_silent = False
        self.value, _ = reading
        may_repeat = may_repeat or self.value > self._high  # as a chip does at its scale's end
        self.repeats = self.repeats + 1 if reading == self.last and not may_repeat else 0
        self.last = reading
        if self.repeats >= _FROZEN_AFTER:
            return self._lose("frozen")
        if not self._low <= self.value <= self._high:
            return self._lose(ABSURD)
        self.fault = None
        return True

    def _mend_bus(self, error: OSError) -> str:
        """Returns the fault. Some versions of MicroPython report a stuck bus as an absent chip.

        So the lines are looked at too, and any second failure in a row starts the bus afresh.
        """
        is_stuck = error.errno == errno.ETIMEDOUT or self._bus.is_held_low()
        if is_stuck or self._was_silent:
            self._bus.recover()
        self._was_silent = True
        return BUS_STUCK if is_stuck else "no answer"

    def _lose(self, fault: str) -> bool:
        self.fault = fault
        self._driver = None  # set the chip up afresh next time
        return False
