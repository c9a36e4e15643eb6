"""The time of day. The tick counter carries it, and the DS3231 keeps it honest."""

from micropython import const

from hivol_firmware.drivers import ChipError
from hivol_firmware.drivers.ds3231 import DS3231

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.interfaces import Bus, Ticks

_SYNC_MS = const(60000)
_RETRY_MS = const(5000)  # after a boot, and while the time is unknown
_JUMP_MS = const(30000)  # far more than the ticks can drift between two syncs


class Clock:
    """`unix_ms` is the time of the last step, or None while the time is unknown.

    `lost` means that the chip has failed us.
    """

    def __init__(self, bus: "Bus", ticks: "Ticks", part: dict) -> None:
        self._bus = bus
        self._ticks = ticks
        self._part = part
        self._sync_in_ms = _RETRY_MS
        self.unix_ms: int | None = None
        self.fault: str | None = None
        self.lost = self._has_jumped = False
        self.sync()

    def start_stepping(self) -> None:
        self._stepped = self._ticks.ticks_ms()

    def step(self) -> int:
        """Returns the ms since the last step. A run's time is made of these alone."""
        dt_ms = self.since_step_ms()
        self._stepped = self._ticks.ticks_add(self._stepped, dt_ms)
        self._advance(dt_ms)
        if self._sync_in_ms <= 0:
            self._sync_in_ms = _SYNC_MS if self.unix_ms or self.lost else _RETRY_MS
            self.sync()
        return dt_ms

    def since_step_ms(self) -> int:
        return self._ticks.ticks_diff(self._ticks.ticks_ms(), self._stepped)

    def unix_s(self) -> int | None:
        return None if self.unix_ms is None else self.unix_ms // 1000

    def now_ms(self) -> int | None:
        """For a request, which comes between two steps."""
        return None if self.unix_ms is None else self.unix_ms + self.since_step_ms()

    def set(self, unix_s: int) -> None:
        self.unix_ms, self._has_jumped = unix_s * 1000, False
        try:
            self._chip().write(unix_s)
        except OSError:
            pass  # the ticks keep the time until the next restart, and `fault` says so
        self.sync()
        self._advance(-self.since_step_ms())  # back to the last step, where our time stands

    def sync(self) -> None:
        try:
            chip_ms = self._read_ms()
        except OSError:
            self.fault = "no answer"
        except ChipError as error:
            self.fault, self.lost = str(error), True
        else:
            self.fault, self.lost = ("jumped", True) if self._has_jumped else (None, False)
            ours_ms = chip_ms + 500 if self.unix_ms is None else self.unix_ms
            self.unix_ms = max(chip_ms, min(chip_ms + 999, ours_ms))  # the chip has whole seconds

    def _advance(self, dt_ms: int) -> None:
        if self.unix_ms is not None:
            self.unix_ms += dt_ms
        self._sync_in_ms -= dt_ms

    def _chip(self) -> DS3231:
        return DS3231(self._bus.i2c, self._part)

    def _read_ms(self) -> int:
        """Time does not jump. The frame has no checksum, so ask twice; then put the chip right."""
        chip = self._chip()
        if self.unix_ms is None:
            return chip.read() * 1000
        for _ in range(2):
            chip_ms = chip.read() * 1000
            if abs(chip_ms - self.unix_ms) <= _JUMP_MS:
                return chip_ms
        self._has_jumped = True
        chip.write(self.unix_ms // 1000)
        return self.unix_ms // 1000 * 1000
