"""The blower's relay, the valve and the LED."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.interfaces import Pwm, Switch

_COAST_MS = const(15000)  # from switching off until the air is still enough for a zero


class Outputs:
    def __init__(self, blower: "Switch", valve: "Pwm", led: "Switch", valve_part: dict) -> None:
        self._blower = blower
        self._valve = valve
        self._shut = valve_part["shut_duty"]
        self._span = valve_part["open_duty"] - self._shut
        self.led = led
        self.blower_on = False
        self.valve = 0.0
        self.coasting_ms = _COAST_MS  # for all we know, it ran until the reset

    def switch_blower(self, on: bool) -> None:
        self._blower.value(int(on))
        if self.blower_on:
            self.coasting_ms = _COAST_MS
        self.blower_on = on

    def move_valve(self, position: float) -> None:
        """0 is shut and 1 fully open."""
        if position != self.valve:
            self.valve = position
            self._valve.duty_u16(round((self._shut + self._span * position) * 65535))

    def has_just_coasted(self, dt_ms: int) -> bool:
        """Call it at every step. True once, when a stopped blower should be at rest."""
        if not self.coasting_ms:
            return False
        self.coasting_ms = max(0, self.coasting_ms - dt_ms)
        return not (self.coasting_ms or self.blower_on)
