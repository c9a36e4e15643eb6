"""DS3231 real-time clock, with its battery."""

from hivol_sim.chips import Chip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hivol_sim.world import World

UNIX_2000 = 946684800
_STATUS, _STOPPED = 0x0F, 0x80


def _month_days(year: int, month: int) -> int:
    """Years count from 2000. Like the chip, this takes every fourth for a leap year."""
    return (31, 28 if year % 4 else 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)[month - 1]


def civil(seconds: int) -> tuple[int, int, int, int, int, int]:
    """The year from 2000, month, day, hour, minute and second."""
    days, rest = divmod(seconds, 86400)
    leaps, days = divmod(days, 1461)
    year, month = 4 * leaps, 1
    while days >= _month_days(year, month):
        days -= _month_days(year, month)
        year, month = year + month // 12, month % 12 + 1
    return year, month, days + 1, rest // 3600, rest // 60 % 60, rest % 60


class Ds3231(Chip):
    def __init__(self, world: "World", unix_s: int | None) -> None:
        super().__init__(world, "clock")
        self._address = self._status = 0
        if unix_s is None:
            self.lose_time()
        else:
            self._set(unix_s - UNIX_2000)

    def lose_time(self) -> None:
        self._set(0)
        self._status = _STOPPED

    def jump(self, seconds: float) -> None:
        self._ahead_us += round(seconds * 1_000_000)

    def unix_s(self) -> int | None:
        return None if self._status else UNIX_2000 + (self._clock.now + self._ahead_us) // 1_000_000

    def write(self, data: bytes) -> None:
        self._address = data[0]
        if data[0] == 0 and len(data) == 8:
            second, minute, hour, _, day, month, year = (b // 16 * 10 + b % 16 for b in data[1:])
            days = year * 365 + (year + 3) // 4 + day - 1
            days += sum(_month_days(year, earlier) for earlier in range(1, month))
            self._set(days * 86400 + hour * 3600 + minute * 60 + second)
        elif data[0] == _STATUS and len(data) == 2:
            self._status &= data[1]

    def read(self, count: int) -> bytes:
        if self._address == _STATUS:
            return bytes((self._status,))
        seconds = (self._clock.now + self._ahead_us) // 1_000_000
        year, month, day, hour, minute, second = civil(seconds)
        fields = (second, minute, hour, (seconds // 86400 + 5) % 7 + 1, day, month, year)
        return bytes(n // 10 * 16 + n % 10 for n in fields)[self._address : self._address + count]

    def _set(self, seconds: int) -> None:
        self._ahead_us = seconds * 1_000_000 - self._clock.now
