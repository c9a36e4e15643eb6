"""Where a run stands in its plan, and what it lost while the board was dark."""

from hivol_shared.plan import planned_ms

_HALF_STEP_MS = 500  # a boundary belongs to the step that is nearest to it
_OUTAGES_LISTED = 20


class Timeline:
    """Only tick differences move `elapsed_ms`, so setting the clock changes no duration.

    The time of day is used once, to bridge the dark: from `moment`, the last checkpoint's elapsed
    and Unix ms, to `unix_ms`. If either end is unknown, the run is `adrift`.
    """

    def __init__(self, header: dict, moment: tuple[int, int], unix_ms: int | None) -> None:
        self._header = header
        self._windows = header["windows"]
        then_ms, then_unix_ms = moment
        self.elapsed_ms = then_ms
        self.adrift = True
        if then_unix_ms and unix_ms is not None:
            gap_ms = unix_ms - then_unix_ms
            if gap_ms > -2000 or not header["zeros"]:  # before its start, a run counts up to 0
                self.elapsed_ms += gap_ms
                self.adrift = False
        dark = bool(header["zeros"]) or self.elapsed_ms > 0
        self.dark_since_ms = max(0, then_ms) if dark else None

    def window(self) -> int | None:
        """The window that is open or opens next, or None after the last."""
        for index, (_, end_s) in enumerate(self._windows):
            if self.elapsed_ms + _HALF_STEP_MS < end_s * 1000:
                return index
        return None

    def ms_until(self, window: int) -> int:
        return self._windows[window][0] * 1000 - self.elapsed_ms - _HALF_STEP_MS

    def minute(self) -> int:
        """The number of the minute that the next step falls in."""
        return max(0, self.elapsed_ms + _HALF_STEP_MS) // 60000

    def end_s(self) -> int:
        return max(0, min(self._windows[-1][1], (self.elapsed_ms + _HALF_STEP_MS) // 1000))

    def end_outage(self) -> bool:
        """Enter the sampling time lost in the dark, if any, into the header."""
        since_ms, self.dark_since_ms = self.dark_since_ms, None
        if since_ms is None:
            return False
        lost_ms = planned_ms(self._windows, since_ms, max(since_ms + 1, self.elapsed_ms))
        if not lost_ms:
            return False
        header = self._header
        lost_s = (lost_ms + _HALF_STEP_MS) // 1000
        header["outage_count"] += 1
        header["outage_s"] += lost_s
        if len(header["outages"]) < _OUTAGES_LISTED:
            header["outages"].append([since_ms // 1000, None if self.adrift else lost_s])
        return True
