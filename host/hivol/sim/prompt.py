"""MicroPython's real prompt for a simulated board: `micropython -i` on a terminal of its own.

On the unix port a soft reset ends the process, so the next one is started here, and what a board
would print in between is added.
"""

import contextlib
import json
import os
import re
import select
import signal
import subprocess
import sys
import time

from hivol.errors import HivolError
from hivol.files import Json
from hivol.paths import BOARDS

if sys.platform != "win32":
    import termios
    import tty

SOFT_RESET = 5  # as machine.reset_cause() has it
_START_S = 30
_REBOOT = b"MPY: soft reboot\r\n"
_RAW_BANNER = b"raw REPL; CTRL-B to exit\r\n>"
_RAW_ENDINGS = (b"OK\r\n", b"\x04\x04")  # after Ctrl-D, and after sys.exit()
_LOCAL_MODES = 3


class Prompt:
    """`orders` gathers what the code at the prompt did to the rest of the board."""

    def __init__(self, micropython: tuple[str, ...], setup: Json) -> None:
        self._micropython = micropython
        self._setup = setup
        self._unsent = self._tail = self._unfinished_order = b""
        self.orders: list[tuple[str, Json]] = []
        self._start(soft_reset=False)
        self._unsent = self._read_until(b">>> ")

    def exchange(self, data: bytes, wait_s: float) -> bytes:
        """Type `data`. Returns what has been printed, and waits that long for it at most."""
        if b"\x03" in data and self._is_running_code():
            self._process.send_signal(signal.SIGINT)
            data = data.replace(b"\x03", b"")
        with contextlib.suppress(BlockingIOError):  # like a board, it drops what does not fit
            os.write(self._ours, data)
        printed, self._unsent = self._unsent, b""
        printed += self._read(0 if printed else wait_s)
        return printed + self._soft_reset() if self._has_ended else printed

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()
        os.close(self._ours)
        os.close(self._theirs)

    def _start(self, soft_reset: bool) -> None:
        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        modes = termios.tcgetattr(self._theirs)
        modes[_LOCAL_MODES] |= termios.ECHOK  # idle here, and MicroPython clears it at its prompt
        termios.tcsetattr(self._theirs, termios.TCSANOW, modes)
        os.set_blocking(self._ours, False)
        folder, setup = BOARDS / "sim", json.dumps(self._setup | {"soft_reset": soft_reset})
        script = (str(folder / "start_prompt.py"), str(folder), setup)
        self._process = subprocess.Popen(
            [*self._micropython, "-X", "heapsize=12M", "-i", *script],
            stdin=self._theirs,
            stdout=self._theirs,
            stderr=subprocess.PIPE,
            start_new_session=True,
        )
        self._has_ended = False

    def _is_running_code(self) -> bool:
        return bool(termios.tcgetattr(self._theirs)[_LOCAL_MODES] & termios.ECHOK)

    def _is_resetting(self) -> bool:
        return any(name == "reset" for name, _ in self.orders)

    def _read(self, wait_s: float) -> bytes:
        assert self._process.stderr
        orders = self._process.stderr.fileno()
        if orders in select.select([self._ours, orders], [], [], wait_s)[0]:
            self._take_orders(os.read(orders, 65536))
        printed = b""
        while select.select([self._ours], [], [], 0.02 if self._has_ended else 0)[0]:
            printed += os.read(self._ours, 4096)
            if len(printed) > 65536:
                break
        before = self._tail[-1:]
        printed = re.sub(rb"(?<!\r)\n", b"\r\n", before + printed)[
            len(before) + (before == b"\n") :
        ]
        self._tail = (self._tail + printed)[-8:]
        return printed

    def _take_orders(self, data: bytes) -> None:
        self._has_ended = not data
        *lines, self._unfinished_order = (self._unfinished_order + data).split(b"\n")
        self.orders += [json.loads(line) for line in lines if line.startswith(b'["')]

    def _read_until(self, ending: bytes) -> bytes:
        printed, deadline = b"", time.monotonic() + _START_S
        while not (printed.endswith(ending) or self._is_resetting()):
            if self._has_ended or time.monotonic() > deadline:
                raise HivolError(
                    "The simulated board's prompt does not start. If $HIVOL_MICROPYTHON is set, "
                    f"check that it is MicroPython 1.27 or later.\n{printed[-500:]!r}"
                )
            printed += self._read(0.1)
        return printed

    def _soft_reset(self) -> bytes:
        """At the raw prompt only boot.py runs again. At the friendly one, the firmware starts."""
        if not self._tail.endswith(_RAW_ENDINGS):
            self.orders.append(("reset", {"cause": SOFT_RESET}))
            return _REBOOT
        self.close()
        self._start(soft_reset=True)
        by_boot = self._read_until(b">>> ").rpartition(b"MicroPython ")[0]
        if self._is_resetting():  # as boot.py does when it has finished an update
            return _REBOOT
        os.write(self._ours, b"\x01")
        self._read_until(_RAW_BANNER)
        return _REBOOT + by_boot + _RAW_BANNER
