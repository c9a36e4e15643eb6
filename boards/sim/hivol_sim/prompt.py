"""The board at MicroPython's own prompt, in a second process that borrows the flash's image.

The world stays in the first process. What code at the prompt does to it goes there as orders,
a line of JSON each on standard error, which the host passes on.
"""

import json
import os
import sys
import time
from binascii import unhexlify

from hivol_sim.clock import Clock
from hivol_sim.flash import BlockDevice, Flash
from hivol_sim.littlefs import mount
from hivol_sim.modules import Module
from hivol_sim.world import HARD_RESET


def _order(name: str, **arguments: object) -> None:
    sys.stderr.write(json.dumps([name, arguments]) + "\n")


class Pin:
    IN, OUT, OPEN_DRAIN, PULL_UP = 1, 3, 7, 2

    def __init__(
        self, number: int, mode: int = -1, pull: int = -1, value: int | None = None
    ) -> None:
        self._number, self._level = number, 1
        self.value(value)

    def value(self, level: int | None = None) -> int:
        if level is not None:
            self._level = level
            _order("set_pin", number=self._number, level=level)
        return self._level


class WDT:
    def __init__(self, timeout: int = 5000) -> None:
        self._timeout_ms = timeout
        self.feed()

    def feed(self) -> None:
        _order("arm_watchdog", timeout_ms=self._timeout_ms)


def _reset() -> None:
    _order("reset", cause=HARD_RESET)
    while True:  # until the host ends this process
        time.sleep(1)


def _machine(serial: str) -> Module:
    return Module(
        Pin=Pin,
        PWM=lambda pin, **settings: Module(duty_u16=lambda duty: None),
        WDT=WDT,
        reset=_reset,
        soft_reset=sys.exit,
        unique_id=lambda: b"\x24\x0a\xc4" + unhexlify(serial),
    )


def _os(chip: str) -> Module:
    members = {name: getattr(os, name) for name in dir(os) if not name.startswith("_")}
    name = chip.upper()
    uname = Module(sysname="esp32", machine=f"Generic {name} module with {name}")
    return Module(uname=lambda: uname, **members)


def prepare(setup: dict, names: dict) -> None:
    """Mount the flash at /. After a soft reset, boot.py runs again, with `names` as its globals."""
    mount(BlockDevice(Flash(setup["flash_file"]), Clock(), {}, lambda: None))
    sys.path[:] = ["", "/lib"]
    sys.modules.update(machine=_machine(setup["serial"]), os=_os(setup["chip"]))  # type: ignore[call-overload]
    if setup["soft_reset"] and "boot.py" in os.listdir("/"):
        try:
            with open("/boot.py") as file:
                exec(compile(file.read(), "boot.py", "exec"), names)
        except Exception as error:
            sys.print_exception(error)  # type: ignore[attr-defined]
