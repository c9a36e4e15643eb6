"""The I²C chips, byte by byte and with their conversion times."""

import errno

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hivol_sim.world import World

ENCLOSURE_K = 5.0  # how much warmer the electronics are than the air


class Chip:
    def __init__(self, world: "World", name: str) -> None:
        self._clock = world.clock
        self._sampler = world.sampler
        self._faults = world.faults
        self._frozen = "sensor_frozen:" + name
        self._absurd = "sensor_absurd:" + name
        self._bias = "sensor_bias:" + name
        self._hose_off = "hose_off:" + name
        self._ready_us = 0
        self.lost = "sensor_loss:" + name

    def write(self, data: bytes) -> None:
        raise NotImplementedError

    def read(self, count: int) -> bytes:
        raise NotImplementedError


def no_acknowledge() -> OSError:
    return OSError(errno.ENODEV, "ENODEV")


def crc_table(polynomial: int) -> bytes:
    table = bytearray()
    for value in range(256):
        for _ in range(8):
            value = value << 1 ^ (0x100 | polynomial if value & 0x80 else 0)
        table.append(value)
    return bytes(table)
