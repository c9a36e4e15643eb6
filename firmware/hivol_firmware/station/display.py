"""Wakes the display at a press, and lets it sleep. What draws is in the heap only meanwhile."""

import errno
import sys

from micropython import const

from hivol_firmware import rare

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.interfaces import Bus, Ticks
    from hivol_firmware.panel import Panel
    from hivol_firmware.station.display_screen import Screen
    from hivol_firmware.station.readout import Readout

_AWAKE_STEPS = const(120)  # after the last press: time to copy a page
_RETRY_STEPS = const(60)  # for a display that could not be switched off
_QUIET_FROM_MS = const(950)  # after a step, so that drawing does not make the next one late
_ASLEEP_MS = const(1000)
# Each needs only those before it.
_DRAWING = const(
    "hivol_firmware.drivers.ssd1306 hivol_firmware.station.display_font "
    "hivol_firmware.station.display_words hivol_firmware.station.display_screen"
)


class Display:
    """Whatever goes wrong puts it to sleep until the next press. It must not end a run."""

    name = "display"
    is_urgent = False

    def __init__(
        self, bus: "Bus", ticks: "Ticks", panel: "Panel", part: dict, readout: "Readout"
    ) -> None:
        self._bus = bus
        self._ticks = ticks
        self._panel = panel
        self._part = part
        self._readout = readout
        self._screen: Screen | None = None
        self._fault: str | None = None  # of the drawing
        self._steps = 1  # until it sleeps. After a restart, the glass may still show old figures.

    def status(self) -> dict:
        return {"fault": self._probe() or self._fault}

    def step(self) -> None:
        if self._steps:
            self._steps -= 1
            if not self._steps:
                self._sleep()

    def attend(self) -> int:
        is_wanted = self._screen or self._panel.presses
        if is_wanted and self._readout.clock.since_step_ms() < _QUIET_FROM_MS:
            try:
                return self._draw()
            except Exception as error:
                self._fault = None if isinstance(error, OSError) else "cannot draw"
                self._sleep()
        return _ASLEEP_MS

    def _draw(self) -> int:
        """It wakes by one module in each turn, for importing is slow and the logger may ask."""
        screen, panel, presses = self._screen, self._panel, self._panel.presses
        if presses:
            self._steps = _AWAKE_STEPS
        if not screen:
            if self._probe():
                raise OSError
            for name in _DRAWING.split():
                if name not in sys.modules:
                    __import__(name)
                    return 0
            from hivol_firmware.station.display_screen import Screen

            screen = Screen(self._bus, self._ticks, self._part, self._readout)
        if presses:
            screen.turn(presses if self._screen else 0, panel.answer)
            self._screen, self._fault, panel.answer = screen, None, None
            panel.presses -= presses
        return screen.attend()

    def _sleep(self) -> None:
        self._screen, self._steps = None, _RETRY_STEPS
        self._panel.answer, self._panel.presses = None, 0
        try:
            if not self._probe():
                from hivol_firmware.drivers.ssd1306 import SSD1306

                SSD1306(self._bus, self._part).switch(False)
                self._steps = 0
        except Exception:
            self._bus.recover()
        rare.forget(_DRAWING.split())

    def _probe(self) -> str | None:
        """The fault, in a sensor's words. A stuck bus is freed before a sensor finds it so."""
        bus = self._bus
        try:
            if bus.is_held_low():
                bus.recover()
            if bus.is_held_low():
                return "bus stuck"
            bus.i2c.writeto(self._part["address"], b"")
        except OSError as error:
            if error.errno == errno.ETIMEDOUT:
                bus.recover()
            return "no answer"
        return None
