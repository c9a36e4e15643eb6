"""The time of day. The tick counter carries it, and the DS3231 keeps it honest."""

from micropython import const

from hivol_firmware.drivers import ChipError
from hivol_firmware.drivers.ds3231 import DS3231

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.wiring import Board

_SYNC_MS = const(60000)
_JUMP_MS = const(30000)


class Clock:
    """`unix_ms` is None while the time is unknown. `lost` means that the chip has failed us."""

    def __init__(self, board: "Board") -> None:
        self._board = board
        self._sync_in_ms = 5000
        self.unix_ms: int | None = None
        self.fault: str | None = None
        self.lost = self._has_jumped = False
        self.sync()

    def unix_s(self) -> int | None:
        return None if self.unix_ms is None else self.unix_ms // 1000

    def advance(self, dt_ms: int) -> None:
        if self.unix_ms is not None:
            self.unix_ms += dt_ms
        self._sync_in_ms -= dt_ms

    def sync_if_due(self) -> None:
        if self._sync_in_ms <= 0:
            self._sync_in_ms = _SYNC_MS if self.unix_ms or self.lost else 5000
            self.sync()

    def set(self, unix_s: int) -> None:
        self.unix_ms, self._has_jumped = unix_s * 1000, False
        try:
            self._chip().write(unix_s)
        except OSError:
            pass  # the ticks keep the time until the next restart, and `fault` says so
        self.sync()

    def _chip(self) -> DS3231:
        return DS3231(self._board.bus, self._board.profile["clock"])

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
