"""What the firmware asks of the hardware that `wiring` hands it.

Every interfaces.py is for the type checker, and is not installed on the board.
"""

from collections.abc import Callable
from typing import Any, Protocol


class Ticks(Protocol):
    def ticks_ms(self) -> int: ...
    def ticks_add(self, ticks: int, delta: int, /) -> int: ...
    def ticks_diff(self, later: int, earlier: int, /) -> int: ...
    def sleep_ms(self, ms: int, /) -> None: ...


class I2c(Protocol):
    def writeto(self, address: int, data: bytes, /) -> int: ...
    def readfrom_into(self, address: int, buffer: bytearray, /) -> None: ...
    def readfrom_mem(self, address: int, register: int, length: int, /) -> bytes: ...
    def writeto_mem(self, address: int, register: int, data: bytes, /) -> None: ...


class Bus(Protocol):
    i2c: I2c

    def is_held_low(self) -> bool: ...
    def recover(self) -> None: ...


class Console(Protocol):
    def write(self, data: memoryview, /) -> None: ...
    def read_byte(self, timeout_ms: int, /) -> int | None:
        """None when the time is up, and at once if only the RS-485 port has a byte."""


class Uart(Protocol):
    def init(self, *, baudrate: int, parity: int | None, rxbuf: int) -> None: ...
    def any(self) -> int: ...
    def read(self, count: int, /) -> bytes: ...
    def write(self, data: bytes, /) -> int: ...
    def flush(self) -> None: ...


class Output(Protocol):
    def value(self, level: int, /) -> None: ...


class Input(Protocol):
    def value(self) -> int: ...
    def irq(self, handler: "Callable[[Any], None]", /) -> object:
        """MicroPython calls the handler soon after each edge, between two of our bytecodes."""


class Pwm(Protocol):
    def duty_u16(self, duty: int, /) -> None: ...


class Driver(Protocol):
    def read(self) -> tuple[float, float]: ...


class Fitting(Protocol):
    """An optional part that shows the sampler to the outside. It never raises for its hardware."""

    name: str
    is_urgent: bool  # so that it also gets turns within a reply, and between writes to the flash

    def status(self) -> dict:
        """How it is doing, for the link's `status`."""

    def step(self) -> None:
        """After each control step."""

    def attend(self) -> int:
        """Do a few ms of work between steps. Returns the ms until it wants another turn."""
