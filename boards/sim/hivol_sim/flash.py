"""NOR flash as a block device for littlefs: slow to erase, and a power cut tears what it hits."""

from hivol_sim import noise
from hivol_sim.clock import Halt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from hivol_sim.clock import Clock

BLOCKS, BLOCK_BYTES = 512, 4096
ERASE_US, SLOW_ERASE_US = 70_000, 500_000
SLOW_ONE_IN = 100
WRITE_US, READ_US = 800, 40
_BLANK = b"\xff" * BLOCK_BYTES
_IO_ERROR = -5


class Flash:
    """With a `path`, every change also goes straight to that file."""

    def __init__(self, path: str | None) -> None:
        self.content = bytearray(_BLANK * BLOCKS)
        self.erases = self.operations = 0
        self.cut_at: int | None = None  # the operation that a power cut will hit
        self.cut_tears = True
        self._file = None
        if path:
            self._file = open(path, "r+b")  # noqa: SIM115
            self.reload()

    def reload(self) -> None:
        """Take what the file holds now. An empty one is filled with what the flash holds."""
        if self._file:
            self._file.seek(0)
            if self._file.readinto(self.content) < len(self.content):
                self.put(0, self.content)

    def put(self, address: int, data: bytes | bytearray) -> None:
        self.content[address : address + len(data)] = data
        if self._file:
            self._file.seek(address)
            self._file.write(data)


class BlockDevice:
    """One boot's access to the flash. It reports errors once that boot is over.

    To raise would leave littlefs half-way through a call.
    """

    def __init__(
        self, flash: Flash, clock: "Clock", faults: dict, cut_power: "Callable[[], None]"
    ) -> None:
        self._flash = flash
        self._view = memoryview(flash.content)
        self._clock = clock
        self._faults = faults
        self._cut_power = cut_power
        self.is_live = True

    def readblocks(self, block: int, buffer: bytearray, offset: int) -> None:
        start = block * BLOCK_BYTES + offset
        buffer[:] = self._view[start : start + len(buffer)]
        if self.is_live:
            self._clock.now += READ_US

    def writeblocks(self, block: int, data: bytearray, offset: int) -> int:
        start = block * BLOCK_BYTES + offset
        old = self._flash.content[start : start + len(data)]
        if old != _BLANK[: len(data)]:  # programming can only clear bits
            data = bytearray(a & b for a, b in zip(old, data))
        return self._change(start, data, WRITE_US)

    def ioctl(self, operation: int, block: int) -> int:
        if operation != 6:
            return {4: BLOCKS, 5: BLOCK_BYTES}.get(operation, 0)
        self._flash.erases += self.is_live
        slow = "slow_erase" in self._faults or not noise.below(SLOW_ONE_IN)
        return self._change(block * BLOCK_BYTES, _BLANK, SLOW_ERASE_US if slow else ERASE_US)

    def _change(self, address: int, data: bytes | bytearray, takes_us: int) -> int:
        flash = self._flash
        if self._clock.halted or not self.is_live:
            return _IO_ERROR
        flash.operations += 1
        if flash.operations == flash.cut_at:
            self._cut_power()
        try:
            self._clock.spend(takes_us)
        except Halt:
            if flash.cut_tears:
                done = noise.below(len(data))
                flash.put(address, bytes(data[:done]) + bytes((data[done] | noise.below(256),)))
            return _IO_ERROR
        flash.put(address, data)
        return 0
