"""Sensirion SHT4x temperature and humidity sensor."""

from micropython import const

from hivol_firmware.drivers import ChipError, crc8

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.interfaces import I2c, Ticks

_MEASURE_PRECISELY = const(b"\xfd")
_POLYNOMIAL = const(0x31)


class SHT4x:
    def __init__(self, bus: "I2c", ticks: "Ticks", part: dict) -> None:
        self._bus = bus
        self._ticks = ticks
        self._address = part["address"]
        self._frame = bytearray(6)

    def read(self) -> tuple[float, float]:
        """The temperature in K, and the relative humidity in %."""
        frame = self._frame
        self._bus.writeto(self._address, _MEASURE_PRECISELY)
        self._ticks.sleep_ms(10)
        self._bus.readfrom_into(self._address, frame)
        if crc8(frame[:2], _POLYNOMIAL) != frame[2] or crc8(frame[3:5], _POLYNOMIAL) != frame[5]:
            raise ChipError("bad checksum")
        temperature_k = 228.15 + 175 * (frame[0] << 8 | frame[1]) / 65535
        rh_percent = -6 + 125 * (frame[3] << 8 | frame[4]) / 65535
        return temperature_k, max(0.0, min(100.0, rh_percent))
