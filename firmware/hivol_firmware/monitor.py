"""Watches the flow apart from the controller, and finds out why it cannot be held."""

from micropython import const

_FLAG_ERROR = const(0.05)
_FLAG_AFTER_MS = const(300000)
_STOP_ERROR = const(0.10)
_STOP_AFTER_MS = const(60000)
_PROBE_MS = const(15000)
_PROBE_POSITION = const(0.2)
_BLOCKED_PA = const(12000)  # across the filter, were it to pass the setpoint


class Monitor:
    """Sets `flow_off` and `failed` when those limits are passed, and names the `cause`.

    A starved flow looks the same behind a blocked filter and a stuck valve. So the monitor takes
    the valve once, closes it to `probe`, and sees whether the flow follows.
    """

    def __init__(self) -> None:
        self._ratio = 1.0
        self._off_ms = 0
        self._far_off_ms = 0
        self._probe_ms = 0
        self._before_probe = 0.0
        self._suspect = "blockage"
        self.probe: float | None = None
        self.cause: str | None = None
        self.flow_off = False
        self.failed = False

    def update(self, ratio: float, drop_pa: float | None, dt_ms: int) -> None:
        """`ratio` is the flow over its setpoint."""
        self._ratio += 0.3 * (ratio - self._ratio)
        if self.probe is not None:
            self._watch_probe(dt_ms)
            return
        error = abs(self._ratio - 1)
        self._off_ms = self._off_ms + dt_ms if error > _FLAG_ERROR else 0
        self._far_off_ms = self._far_off_ms + dt_ms if error > _STOP_ERROR else 0
        self._judge()
        if (self.flow_off or self.failed) and self.cause is None:
            self._diagnose(drop_pa)

    def _judge(self) -> None:
        self.flow_off = self._off_ms > _FLAG_AFTER_MS
        self.failed = self._far_off_ms >= _STOP_AFTER_MS

    def _diagnose(self, drop_pa: float | None) -> None:
        clear = drop_pa is not None and drop_pa < _BLOCKED_PA * max(0.1, self._ratio)
        if self._ratio > 1:
            self.cause = "valve_stuck"
        elif self._ratio < 0.05:
            self.cause = "blower_failure" if clear or drop_pa is None else "blockage"
        else:
            self._suspect = "blower_weak" if clear else "blockage"
            self._before_probe = self._ratio
            self.probe = _PROBE_POSITION
            self.failed = False  # until the probe has its answer

    def _watch_probe(self, dt_ms: int) -> None:
        self._probe_ms += dt_ms
        followed = self._ratio < 0.93 * self._before_probe
        if followed or self._probe_ms >= _PROBE_MS:
            self.cause = self._suspect if followed else "valve_stuck"
            self.probe = None
            self._judge()
