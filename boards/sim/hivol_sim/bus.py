"""The I²C bus, with the methods of `machine.I2C`."""

import errno

from hivol_sim.chips import Chip, no_acknowledge

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hivol_sim.world import World

_BYTE_US = 90  # at 100 kHz
_STUCK_BYTE_US = 100_000


class Bus:
    def __init__(self, world: "World", chips: dict[int, Chip]) -> None:
        self._clock = world.clock
        self._faults = world.faults
        self._sampler = world.sampler
        self._chips = chips

    def writeto(self, address: int, data: bytes) -> int:
        self._transfer(address, len(data)).write(data)
        return len(data)

    def readfrom_into(self, address: int, buffer: bytearray) -> None:
        buffer[:] = self._transfer(address, len(buffer)).read(len(buffer))

    def readfrom_mem(self, address: int, register: int, count: int) -> bytes:
        chip = self._transfer(address, count + 2)
        chip.write(bytes((register,)))
        return chip.read(count)

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        self.writeto(address, bytes((register,)) + data)

    def _transfer(self, address: int, count: int) -> Chip:
        self._clock.spend(_BYTE_US * (count + 1))
        chip = self._chips.get(address)
        if self._faults:
            self._misbehave(count)
        if chip is None or chip.lost in self._faults:
            raise no_acknowledge()
        return chip

    def _misbehave(self, count: int) -> None:
        faults = self._faults
        if "bus_stuck" in faults or "sda_held" in faults:
            self._clock.spend(_STUCK_BYTE_US * (count + 1))
            if "no_timeouts" in faults:  # as MicroPython's newer I²C driver reports it
                raise no_acknowledge()
            raise OSError(errno.ETIMEDOUT, "ETIMEDOUT")
        if "bus_confused" in faults:  # the lines are free, and the controller needs a new start
            raise no_acknowledge()
        if "firmware_crash" in faults or ("crash_when_blowing" in faults and self._sampler.relay):
            raise MemoryError("staged crash")
        while "firmware_hang" in faults:
            self._clock.spend(1_000_000)
