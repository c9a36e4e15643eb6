"""Starts the firmware, and sees that however it ends, the blower stops and the board comes back."""

import io
import sys

from micropython import const

from hivol_firmware import flash
from hivol_firmware.wiring import Board, load_profile

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.app import App

_WATCHDOG_MS = const(10000)
_BOOT_MS = const(30000)
_REST_MS = const(
    60000
)  # at the prompt after repeated crashes, where an install can reach the board
_MAINTENANCE_MS = const(900000)  # at the prompt on request; then the watchdog restarts the firmware
_CRASH = const("/crash")


def supervise() -> None:
    board = Board(load_profile())
    board.arm_watchdog(_BOOT_MS)
    may_restart = False
    try:
        try:
            app, may_restart = _start(board)
            board.arm_watchdog(_WATCHDOG_MS)
            app.loop()
        finally:
            board.outputs.switch_blower(False)
    except Exception as error:
        board.arm_watchdog(_REST_MS)
        flash.write(_CRASH, _describe(error).encode())
        if may_restart:
            board.reset()
    else:
        board.arm_watchdog(_MAINTENANCE_MS)


def _start(board: Board) -> "tuple[App, bool]":
    """Imported only now, so that the watchdog and the crash log cover that too."""
    from hivol_firmware.app import App
    from hivol_firmware.occasional.startup import start

    app = App(board)
    may_restart = start(app, flash.read(_CRASH).decode() or None)
    flash.remove(_CRASH)
    return app, may_restart


def _describe(error: Exception) -> str:
    """The end of the traceback: where it happened, and what."""
    trace = io.StringIO()
    sys.print_exception(error, trace)
    return " ".join(line.strip() for line in trace.getvalue().strip().split("\n")[-2:])[:200]
