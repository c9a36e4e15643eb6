"""Runs the blower for a calibration or a check. Nothing is totalled.

Each order lasts a limited time, so the blower stops by itself if the host goes away.
"""

from math import sqrt

from micropython import const

from hivol_firmware.controller import Controller
from hivol_shared.settings import check_number

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.sensors import Air
    from hivol_firmware.wiring import Board

_LONGEST_ORDER_S = const(300)
_READINGS_PER_STEP = const(8)
_KEPT_STEPS = const(30)


class Bench:
    def __init__(self, board: "Board", air: "Air") -> None:
        self._board = board
        self._air = air
        self._controller: Controller | None = None
        self._target_pa = 0.0
        self.left_ms = 0
        self.blower_ms = 0
        self.count = 0
        self.steps: list[list] = []  # the latest: Δp, filter drop and valve, zeros not taken off

    def order(self, blower: bool, for_s: float, valve: float | None, dp_pa: float | None) -> None:
        """Set the valve, or have the controller hold the sensor's reading at `dp_pa`."""
        check_number("for_s", for_s, 0, _LONGEST_ORDER_S)
        check_number("valve", valve or 0, 0, 1)
        check_number("dp_pa", dp_pa or 0, 0, self._board.profile["dp"]["range_pa"])
        outputs = self._board.outputs
        if valve is not None:
            outputs.move_valve(valve)
        if not (dp_pa and blower):
            self._controller = None
        elif self._controller is None or valve is not None:
            self._controller = Controller(outputs.valve, self._board.profile["valve"]["stroke_s"])
        self._target_pa = dp_pa or 0.0
        self.left_ms = round(for_s * 1000)
        outputs.switch_blower(bool(blower))

    def step(self, dt_ms: int) -> None:
        outputs = self._board.outputs
        self.count += 1
        self.left_ms -= dt_ms
        self.blower_ms += dt_ms if outputs.blower_on else 0
        dp_pa = self._mean_dp_pa()
        if self._controller and dp_pa is not None:
            ratio = sqrt(max(0.0, dp_pa) / self._target_pa)
            outputs.move_valve(self._controller.update(ratio, dt_ms))
        row = [None if pa is None else round(pa, 1) for pa in (dp_pa, self._air.drop_pa)]
        self.steps = self.steps[1 - _KEPT_STEPS :] + [row + [round(outputs.valve, 4)]]

    def _mean_dp_pa(self) -> float | None:
        """An absurd reading is kept too: a negative one shows that the hoses are swapped."""
        channel, total = self._air.dp, 0.0
        for _ in range(_READINGS_PER_STEP):
            if channel.last is None or channel.fault not in (None, "absurd"):
                return None
            total += channel.last[0]
            self._air.read_dp()
        return total / _READINGS_PER_STEP
