"""Honeywell ABP2 differential pressure sensor."""

from micropython import const

from hivol_firmware.drivers import ChipError

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.interfaces import I2c, Ticks

_MEASURE = const(b"\xaa\x00\x00")
_READY = const(0x40)
_BUSY = const(0x60)
_MIDDLE = const(0x800000)


class ABP2:
    """The frame names neither the range nor the transfer function, so the profile must."""

    def __init__(self, bus: "I2c", ticks: "Ticks", part: dict) -> None:
        self._bus = bus
        self._ticks = ticks
        self._address = part["address"]
        half_span = {"A": 6710886, "B": 3355443}[part["transfer"]]  # 10-90 % or 30-70 %
        self._pa_per_count = part["range_pa"] / half_span
        self._frame = bytearray(7)

    def read(self) -> tuple[float, float]:
        """The pressure difference in Pa, and the chip's temperature in K."""
        frame = self._frame
        self._bus.writeto(self._address, _MEASURE)
        for _ in range(4):
            self._ticks.sleep_ms(5)
            self._bus.readfrom_into(self._address, frame)
            if frame[0] != _BUSY:
                break
        if frame[0] != _READY:
            raise ChipError("bad status")
        counts = (frame[1] << 16 | frame[2] << 8 | frame[3]) - _MIDDLE
        if counts == -_MIDDLE:  # with a healthy status
            raise ChipError("latched up")
        warmth = frame[4] << 16 | frame[5] << 8 | frame[6]
        return counts * self._pa_per_count, warmth * 200.0 / 16777215 + 223.15
