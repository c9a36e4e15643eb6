"""MicroPython's raw prompt, through mpremote. No other module imports it: its API is not stable."""

import contextlib
import io
import re
import struct
from collections.abc import Iterator
from typing import Any

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from hivol.board.link import Port, Timer
from hivol.errors import HivolError, LinkError

WATCHDOG_S = 120  # after which an abandoned board restarts, and its firmware with it
_SILENCE_S = 10
_ENTRY_TRIES, _ENTRY_S = 3, 2
_CHUNK_BYTES = 1024
_TOOLS = """
import binascii, hashlib, machine, os, sys
def digest(path):
    hasher = hashlib.sha256()
    with open(path, 'rb') as file:
        while block := file.read(512):
            hasher.update(block)
    return binascii.hexlify(hasher.digest()).decode()
def exists(path):
    try:
        return bool(os.stat(path))
    except OSError:
        return False
"""


class NoPromptError(LinkError):
    """MicroPython does not answer at all."""


class _Line:
    """Our open port as mpremote wants one, except that no read waits for ever."""

    def __init__(self, port: Port, timer: Timer) -> None:
        self._port = port
        self._timer = timer
        self.write = port.write
        self.patience_s: float = _SILENCE_S

    def inWaiting(self) -> int:
        return self._port.in_waiting

    def read(self, size: int) -> bytes:
        data, deadline = b"", self._timer.monotonic() + self.patience_s
        while len(data) < size:
            if self._timer.monotonic() > deadline:
                raise TransportError("it has gone silent")
            data += self._port.read(size - len(data))
        return data


class _Transport(SerialTransport):  # type: ignore[misc]
    """mpremote would open the port afresh, and on some boards that is a reset."""

    def __init__(self, line: _Line) -> None:
        self.serial = line
        self.in_raw_repl = self.mounted = False
        self.use_raw_paste = self.is_pty = True  # the second has it block on reads, and not poll


class Repl:
    def __init__(self, port: Port, name: str, timer: Timer) -> None:
        self._name = name
        self._line = _Line(port, timer)
        self._transport = _Transport(self._line)

    def enter(self) -> None:
        """Stop what is running. A watchdog cannot be stopped, so it is first given more time."""
        self._knock(soft_reset=False)
        self.feed_watchdog()
        self._knock(soft_reset=True)
        self.run(_TOOLS)

    def feed_watchdog(self) -> None:
        self.run(f"import machine\nmachine.WDT(timeout={WATCHDOG_S * 1000}).feed()")

    def run(self, code: str) -> None:
        with self._explained():
            self._transport.exec(code)

    def launch(self, code: str) -> None:
        """For code that ends in a reset, and so never answers."""
        with self._explained():
            self._transport.exec_raw_no_follow(code)

    def evaluate(self, expression: str) -> Any:
        with self._explained():
            return self._transport.eval(f"({expression})")

    def exists(self, path: str) -> bool:
        return bool(self.evaluate(f"exists({path!r})"))

    def digest(self, path: str) -> str:
        """The file's SHA-256, as the board works it out."""
        return str(self.evaluate(f"digest({path!r})"))

    def entries(self, folder: str) -> dict[str, int | None]:
        """The size of each file by its path, and None for each folder."""
        with self._explained():
            return {
                f"{folder.rstrip('/')}/{entry.name}": None if entry.st_mode & 0x4000 else entry[3]
                for entry in self._transport.fs_listdir(folder)
            }

    def read(self, path: str) -> bytes:
        with self._explained():
            return bytes(self._transport.fs_readfile(path, _CHUNK_BYTES))

    def write(self, path: str, content: bytes) -> None:
        with self._explained():
            self._transport.fs_writefile(path, content, _CHUNK_BYTES)

    def remove(self, path: str) -> None:
        with self._explained():
            self._transport.fs_rmfile(path)

    def _knock(self, soft_reset: bool) -> None:
        """A board that is busy or starting can miss the first Ctrl-C."""
        self._line.patience_s = _ENTRY_S
        for _ in range(_ENTRY_TRIES):
            # mpremote prints what it heard when it fails.
            with (
                contextlib.suppress(TransportError, OSError),
                contextlib.redirect_stdout(io.StringIO()),
            ):
                self._transport.enter_raw_repl(soft_reset, timeout_overall=_SILENCE_S)
                self._line.patience_s = _SILENCE_S
                return
        raise NoPromptError(
            f"MicroPython does not answer on {self._name}. Press the board's reset button (EN or "
            "RST) and try again. A new board needs `hivol flash` first."
        )

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except TransportExecError as error:
            last_line = re.split(r"[\r\n]+", error.error_output.strip())[-1]
            raise HivolError(
                f"MicroPython on {self._name} reported {last_line}. The board's data is kept. "
                "Try again, and if this recurs use `hivol flash`."
            ) from error
        except (TransportError, OSError, struct.error, SyntaxError, ValueError) as error:
            raise LinkError(
                f"The install on {self._name} broke off ({error}). The board keeps its data and a "
                "whole firmware. Check the cable and the power, and install again."
            ) from error
