"""Starts the firmware, and sees that however it ends, the blower stops and the board comes back."""

import io
import sys

from hivol_firmware import flash
from hivol_firmware.wiring import Board, load_profile

_WATCHDOG_MS = 10000
_BOOT_MS = 30000
_REST_MS = 60000  # at the prompt after repeated crashes, where an install can reach the board
_MAINTENANCE_MS = 900000  # at the prompt on request; then the watchdog restarts the firmware
_CRASH = "/crash"


def supervise() -> None:
    board = Board(load_profile())
    board.arm_watchdog(_BOOT_MS)
    may_restart = False
    try:
        try:
            from hivol_firmware.app import MOST_CRASHES, App

            app = App(board)
            app.start(flash.read(_CRASH).decode() or None)
            flash.remove(_CRASH)
            may_restart = app.store.state["crashes"] < MOST_CRASHES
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


def _describe(error: Exception) -> str:
    """The end of the traceback: where it happened, and what."""
    trace = io.StringIO()
    sys.print_exception(error, trace)
    return " ".join(line.strip() for line in trace.getvalue().strip().split("\n")[-2:])[:200]
