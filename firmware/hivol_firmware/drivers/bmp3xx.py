"""Bosch BMP388 or BMP390 barometer, through Adafruit's driver as it is.

That driver would wait for ever, and believe any bytes. Its register layer is ours, so the
deadline and the checks are there.
"""

import adafruit_bmp3xx
from micropython import const

from hivol_firmware.drivers import ChipError, crc8

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.interfaces import I2c, Ticks

_STATUS = const(0x03)
_DATA = const(0x04)
_CONTROL = const(0x1B)
_TRIM_CRC = const(0x30)
_TRIM = const(0x31)
_COMMAND = const(0x7E)
_CONVERSION_MS = const(11)  # at fourfold oversampling
_MAX_POLLS = const(8)  # 2 ms apart: twice the nominal time in all
_NO_CONVERSION = const(b"\x00\x00\x80")  # decodes to a believable 801 hPa

adafruit_bmp3xx.BMP3XX_I2C = adafruit_bmp3xx.BMP3XX_SPI = None  # they would only take heap


class BMP3xx(adafruit_bmp3xx.BMP3XX):  # type: ignore[misc]
    def __init__(self, bus: "I2c", ticks: "Ticks", part: dict) -> None:
        self._bus = bus
        self._ticks = ticks
        self._address = part["address"]
        self._polls = 0
        try:
            super().__init__()
        except RuntimeError:
            raise ChipError("not a BMP388 or BMP390")
        self.pressure_oversampling = 4

    def read(self) -> tuple[float, float]:
        """The pressure in Pa and the chip's temperature in K, from one conversion."""
        self._polls = 0
        pressure_pa, celsius = self._read()
        return pressure_pa, celsius + 273.15

    def _read_register(self, register: int, length: int) -> bytes:
        data = self._bus.readfrom_mem(self._address, register, length)
        if register == _STATUS:
            self._polls += 1
            if self._polls > _MAX_POLLS:
                raise ChipError("never ready")
        elif register == _DATA and data[:3] == _NO_CONVERSION:
            raise ChipError("no conversion")
        elif register == _TRIM and crc8(data, 0x1D) ^ 0xFF != self._read_byte(_TRIM_CRC):
            raise ChipError("bad checksum")
        return data

    def _write_register_byte(self, register: int, value: int) -> None:
        self._bus.writeto_mem(self._address, register, bytes((value,)))
        if register == _CONTROL:
            self._ticks.sleep_ms(_CONVERSION_MS)
        elif register == _COMMAND:
            self._ticks.sleep_ms(3)  # it ignores writes for 2 ms after a reset
