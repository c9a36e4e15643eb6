"""The time of day. The tick counter carries it, and the DS3231 keeps it honest."""

from micropython import const

from hivol_firmware.drivers import ChipError
from hivol_firmware.drivers.ds3231 import DS3231

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.wiring import Board

_SYNC_MS = const(60000)


class Clock:
    """`unix_ms` is None while the time is unknown. `lost` means that the chip has stopped."""

    def __init__(self, board: "Board") -> None:
        self._board = board
        self._sync_in_ms = _SYNC_MS
        self.unix_ms: int | None = None
        self.fault: str | None = None
        self.lost = False
        self._sync()

    def unix_s(self) -> int | None:
        return None if self.unix_ms is None else self.unix_ms // 1000

    def advance(self, dt_ms: int) -> None:
        if self.unix_ms is not None:
            self.unix_ms += dt_ms
        self._sync_in_ms -= dt_ms

    def sync_if_due(self) -> None:
        if self._sync_in_ms <= 0:
            self._sync_in_ms = _SYNC_MS
            self._sync()

    def set(self, unix_s: int) -> None:
        self.unix_ms = unix_s * 1000
        try:
            self._chip().write(unix_s)
        except OSError:
            pass  # the ticks keep the time until the next restart, and `fault` says so
        self._sync()

    def _chip(self) -> DS3231:
        return DS3231(self._board.bus, self._board.profile["clock"])

    def _sync(self) -> None:
        try:
            chip_ms = self._chip().read() * 1000
        except OSError:
            self.fault = "no answer"
        except ChipError as error:
            self.fault, self.lost = str(error), True
        else:
            self.fault, self.lost = None, False
            ours_ms = chip_ms + 500 if self.unix_ms is None else self.unix_ms
            self.unix_ms = max(chip_ms, min(chip_ms + 999, ours_ms))  # the chip has whole seconds
