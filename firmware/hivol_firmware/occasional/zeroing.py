"""Finds what the sensors read when no air moves."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.sensors import Air

_STEPS = const(10)  # long enough for the valve to reach its starting position
_READINGS_PER_STEP = const(8)


class Zeroing:
    def __init__(self) -> None:
        self._steps = self._drops = 0
        self._dp_pa = self._drop_pa = 0.0

    def add(self, air: "Air") -> None:
        readings: list[float] = []
        while air.dp_pa is not None and len(readings) < _READINGS_PER_STEP:
            readings.append(air.dp_pa)
            air.read_dp()
        if readings:
            self._steps += 1
            self._dp_pa += sum(readings) / len(readings)
        if air.drop_pa is not None and not air.barometer.fault:
            self._drops += 1
            self._drop_pa += air.drop_pa

    def result(self) -> list | None:
        """The zeros of Δp and of the filter drop, once there are readings enough."""
        if self._steps < _STEPS:
            return None
        drop_pa = round(self._drop_pa / self._drops, 1) if self._drops else None
        return [round(self._dp_pa / self._steps, 1), drop_pa]
