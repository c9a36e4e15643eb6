"""DS3231 real-time clock. It keeps UTC."""

from micropython import const

from hivol_firmware.drivers import ChipError
from hivol_shared.calendar import DAY_S, date_from_days, days_from_date

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.interfaces import I2c

_TIME = const(0x00)
_CONTROL = const(0x0E)
_STATUS = const(0x0F)
_RUN_ON_BATTERY = const(b"\x1c")
_OSCILLATOR_STOPPED = const(0x80)


class DS3231:
    def __init__(self, bus: "I2c", part: dict) -> None:
        self._bus = bus
        self._address = part["address"]

    def read(self) -> int:
        """Seconds since 1970."""
        if self._bus.readfrom_mem(self._address, _STATUS, 1)[0] & _OSCILLATOR_STOPPED:
            raise ChipError("stopped")
        frame = self._bus.readfrom_mem(self._address, _TIME, 7)
        second, minute, hour, _, day, month, year = ((b >> 4) * 10 + (b & 15) for b in frame)
        days = days_from_date(2000 + year, month, day)
        # The 12-hour and century bits, which we never set, also fail here.
        if second > 59 or minute > 59 or hour > 23 or date_from_days(days)[1:] != (month, day):
            raise ChipError("not a date")
        return days * DAY_S + hour * 3600 + minute * 60 + second

    def write(self, unix_s: int) -> None:
        days, seconds = divmod(unix_s, DAY_S)
        year, month, day = date_from_days(days)
        weekday = (days + 3) % 7 + 1
        fields = (
            seconds % 60,
            seconds // 60 % 60,
            seconds // 3600,
            weekday,
            day,
            month,
            year % 100,
        )
        self._bus.writeto_mem(self._address, _TIME, bytes(n // 10 << 4 | n % 10 for n in fields))
        self._bus.writeto_mem(self._address, _CONTROL, _RUN_ON_BATTERY)
        self._bus.writeto_mem(self._address, _STATUS, b"\x00")  # last: it vouches for the time
