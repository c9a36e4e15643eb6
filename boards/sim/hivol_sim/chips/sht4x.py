"""Sensirion SHT4x in the outside air."""

from hivol_sim import noise
from hivol_sim.chips import Chip, crc_table, no_acknowledge

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hivol_sim.world import World

OFFSET_K, OFFSET_RH = 0.2, 2.0
NOISE_K, NOISE_RH = 0.015, 0.03
_CONVERSION_US = {0xFD: 8300, 0xF6: 4500, 0xE0: 1600}
_CRC = crc_table(0x31)


def _word(value: float) -> bytes:
    high, low = divmod(max(0, min(0xFFFF, round(value * 0xFFFF))), 256)
    return bytes((high, low, _CRC[_CRC[0xFF ^ high] ^ low]))


class Sht4x(Chip):
    def __init__(self, world: "World") -> None:
        super().__init__(world, "ambient")
        self._offset_k = noise.up_to(OFFSET_K)
        self._offset_rh = noise.up_to(OFFSET_RH)
        self._frame = _word(0.4) + _word(0.448)
        self._is_unread = False

    def write(self, data: bytes) -> None:
        if self._clock.now < self._ready_us or data[0] not in _CONVERSION_US:
            raise no_acknowledge()
        self._ready_us = self._clock.now + _CONVERSION_US[data[0]]
        self._is_unread = True
        if self._frozen in self._faults:
            return
        air = self._sampler.duct.air
        celsius = air.kelvin - 273.15 + self._offset_k + NOISE_K * noise.normal()
        celsius += 110 if self._absurd in self._faults else self._faults.get(self._bias, 0)
        rh_percent = air.rh_percent + self._offset_rh + NOISE_RH * noise.normal()
        self._frame = _word((celsius + 45) / 175) + _word((rh_percent + 6) / 125)

    def read(self, count: int) -> bytes:
        if self._clock.now < self._ready_us or not self._is_unread:
            raise no_acknowledge()
        self._is_unread = False
        return self._frame[:count]
