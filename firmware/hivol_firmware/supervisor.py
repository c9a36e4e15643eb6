"""Starts the firmware, and sees that however it ends, the blower stops and the board comes back."""

import io
import sys

from micropython import const

from hivol_firmware.store import flash
from hivol_firmware.wiring import Board, load_profile

# The watchdog's timeouts
_WATCHDOG_MS = const(10000)
_BOOT_MS = const(30000)
_REST_MS = const(60000)  # at the prompt after repeated crashes, where an install can reach us
_MAINTENANCE_MS = const(900000)  # at the prompt on request

_CRASH = const("/crash")
_CRASH_CHARACTERS = const(200)


def supervise() -> None:
    board = Board(load_profile())
    board.arm_watchdog(_BOOT_MS)
    may_restart = False
    try:
        try:
            # Imported only now, so that the watchdog and the crash log cover that too.
            from hivol_firmware.startup import start

            loop, may_restart = start(board, flash.read(_CRASH).decode() or None)
            del start  # or its module could never leave the heap
            flash.remove(_CRASH)
            board.arm_watchdog(_WATCHDOG_MS)
            loop.run()
        finally:
            board.relay.value(0)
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
    last_lines = trace.getvalue().strip().split("\n")[-2:]
    return " ".join(line.strip() for line in last_lines)[:_CRASH_CHARACTERS]
