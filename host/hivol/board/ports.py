"""Finding, opening and closing the serial port, without resetting the board.

On the usual board, RTS asserted alone resets the chip. So it is never asserted alone.
"""

import contextlib
import errno
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import serial
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from hivol.errors import LinkError

BAUD = 115200
_SILICON_LABS = 0x10C4
_LIKELY_MAKERS = (_SILICON_LABS, 0x1A86, 0x0403, 0x303A)  # and WCH, FTDI, Espressif


def all_ports() -> list[ListPortInfo]:
    return sorted(list_ports.comports())


def likely_boards() -> list[ListPortInfo]:
    """The ports whose USB chip is one that ESP32 boards use."""
    return [port for port in all_ports() if port.vid in _LIKELY_MAKERS]


def choose_port(name: str | None = None) -> str:
    """`name`, or else $HIVOL_PORT, or else the only likely board."""
    if chosen := name or os.environ.get("HIVOL_PORT"):
        return chosen
    boards = [port.device for port in likely_boards()]
    if len(boards) == 1:
        return boards[0]
    if boards:
        raise LinkError(
            f"Several boards are plugged in: {', '.join(boards)}. Name one with --port."
        )
    others = ", ".join(port.device for port in all_ports()) or "none"
    raise LinkError(
        f"No board was found (other serial ports: {others}). Plug it in with a USB data cable, or "
        "name its port with --port. To practise without one, see `hivol sim serve`."
    )


@contextlib.contextmanager
def open_port(name: str) -> Iterator[serial.Serial]:
    try:
        port = serial.serial_for_url(
            name, BAUD, timeout=0.05, write_timeout=2, exclusive=True, do_not_open=True
        )
        _open(port, lines_by_hand=sys.platform == "win32" and _is_silicon_labs(name))
    except (OSError, ValueError) as error:
        raise LinkError(_why_not(name, error)) from error
    try:
        yield port
    finally:
        with contextlib.suppress(OSError, ValueError):  # a pulled cable, or a port without lines
            port.rts = False
            port.dtr = False
        port.close()


def _is_silicon_labs(name: str) -> bool:
    return any(
        port.device == name.upper() and port.vid == _SILICON_LABS for port in likely_boards()
    )


def _open(port: serial.Serial, lines_by_hand: bool) -> None:
    """Most drivers raise both lines at once. The CP210x's on Windows raises RTS first."""
    if lines_by_hand:
        port.dtr = port.rts = False
    port.open()
    if lines_by_hand:
        port.dtr = True
        port.rts = True


def _group_of(name: str) -> str:
    """It is uucp on some systems. Nobody should be told to join root's."""
    with contextlib.suppress(OSError, KeyError, NotImplementedError):
        if Path(name).stat().st_gid:
            return Path(name).group()
    return "dialout"


def _why_not(name: str, error: Exception) -> str:
    """On Windows, pyserial gives the error's class and its text, and the text is translated."""
    number = getattr(error, "errno", None)
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError(" in str(error):
        return f"{name} is busy. Close the other program that has it open, and try again."
    if number == errno.EACCES:
        return (
            f"Permission to use {name} was denied. Join the group that owns it, with "
            f"`sudo usermod -aG {_group_of(name)} $USER`, then log out and in again."
        )
    if number == errno.ENOENT or "FileNotFoundError(" in str(error):
        return f"There is no port {name}. Plug the board in, or check the name given to --port."
    return f"{name} cannot be opened as a serial port ({error}). Check the name given to --port."
