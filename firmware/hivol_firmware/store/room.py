"""Shares out the flash. A run that has not been pulled is never deleted."""

from micropython import const

from hivol_firmware.store import flash

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.store.store import Store

# The free blocks that each needs. What minute records leave is for totals, summaries and events.
FOR_MINUTES = const(18)
FOR_A_RECORD = const(8)
_MINUTES_IN_A_BLOCK = const(155)  # it holds 163, and runs leave part of their last one empty


def make(store: "Store", blocks: int) -> bool:
    """Delete what has been pulled, oldest first and minutes before summaries, as needed."""
    while flash.free_blocks() < blocks:
        path = _oldest_pulled(store.state["pulled"])
        if path is None:
            return False
        flash.remove(path)
        store.keep_alive()
    return True


def minutes_left(store: "Store") -> int:
    """How many more minute records fit, counting those that could make way."""
    blocks = flash.free_blocks() - FOR_MINUTES
    for number, size in flash.numbered_files("/data/minutes"):
        blocks += -(-size // flash.BLOCK_BYTES) if number <= store.state["pulled"] else 0
    return max(0, blocks) * _MINUTES_IN_A_BLOCK


def _oldest_pulled(pulled: int) -> str | None:
    oldest, _ = min(flash.numbered_files("/data/minutes"), default=(pulled + 1, 0))
    if oldest <= pulled:
        return f"/data/minutes/{oldest}"
    # No run in a journal's file has a higher number than the name of the next file.
    files = sorted(number for number, _ in flash.numbered_files("/data/runs"))
    return f"/data/runs/{files[0]}" if len(files) > 1 and files[1] <= pulled else None
