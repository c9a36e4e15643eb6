"""The display while it is awake: which page is up, and getting that onto the glass.

Pages come in topics, so that a technician keeps their place when others come and go. Each topic
is a module with a function `pages`, and only the one that is up is in the heap.
"""

import sys

from micropython import const

from hivol_firmware import rare
from hivol_firmware.drivers.ssd1306 import SSD1306
from hivol_firmware.station import display_font as font
from hivol_firmware.station.display_words import moment, words

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from hivol_firmware.interfaces import Bus, Ticks
    from hivol_firmware.station.readout import Readout

_STRIPS = const(8)
_FRAME_MS = const(1000)
_WHOLE_EVERY = const(5)  # frames, since nothing tells us that the chip has lost its power
_BUTTON_MS = const(50)  # between two looks at it
_LINK_MS = const(2)  # between two strips
_TOPICS = const(("needs", "now", "next", "sheet", "faults"))  # and last, the time
_ANSWERS = const(
    "|loaded Filter loaded\nPress again to\nsee the next run."
    "|had Nothing changed\nA filter is loaded\nalready."
    "|run NOT loaded\nA run is under way.\nLoad after it."
    "|bench NOT loaded\nA calibration or a\ncheck is under way."
    "|"
)


class Screen:
    def __init__(self, bus: "Bus", ticks: "Ticks", part: dict, readout: "Readout") -> None:
        from hivol_firmware.store.room import minutes_left

        readout.minutes_left = minutes_left(readout.store)
        self._chip = SSD1306(bus, part)
        self._ticks = ticks
        self._readout = readout
        self._pages: Callable[[Readout], list[str]] | None = None  # of the topic
        self._topic = self._number = self._presses = 0
        self._answer: str | None = None
        self._shown: list[tuple[str, int]] = []  # each strip's line, and which strip of it
        self._unsent: list[int] = []
        self._frames = 0  # since the last whole one
        self._due_ms = ticks.ticks_ms()

    def turn(self, presses: int, answer: str | None) -> None:
        """The `answer` to a long press stays up until the next press, which starts afresh."""
        self._presses += presses
        if answer or self._answer:
            self._pages, self._topic, self._number, self._presses = None, 0, 0, 0
        self._answer = answer
        self._unsent, self._frames, self._due_ms = [], 0, self._ticks.ticks_ms()

    def attend(self) -> int:
        """Begin a frame, or send one strip of it. Returns the ms until the next turn."""
        if self._unsent:
            self._send(self._unsent.pop(0))
        elif self._ticks.ticks_diff(self._ticks.ticks_ms(), self._due_ms) >= 0:
            page = words(_ANSWERS, self._answer) if self._answer else self._page()
            if not page:
                return 0
            self._begin_frame(page.split("\n"))
        return _LINK_MS if self._unsent else _BUTTON_MS

    def _page(self) -> str | None:
        """None if it is in a later topic. Importing is slow, so that takes another turn."""
        self._pages = self._pages or _load(self._topic)
        pages = self._pages(self._readout)
        turned = max(0, min(self._presses, len(pages) - self._number))
        self._number += turned
        self._presses -= turned
        if self._number < len(pages):
            return pages[self._number]
        self._pages, self._topic, self._number = None, (self._topic + 1) % (len(_TOPICS) + 1), 0
        return None

    def _begin_frame(self, lines: list[str]) -> None:
        """Only the lines that have changed are sent, unless a whole frame is due."""
        wanted = [(line, strip) for line in lines for strip in range(font.strips_in(line))]
        wanted += [("", 0)] * (_STRIPS - len(wanted))
        is_whole = self._frames == 0
        self._unsent = [n for n in range(_STRIPS) if is_whole or wanted[n] != self._shown[n]]
        self._shown, self._frames = wanted, (self._frames + 1) % _WHOLE_EVERY
        self._due_ms = self._ticks.ticks_add(self._ticks.ticks_ms(), _FRAME_MS)
        if is_whole:
            self._chip.set_up()

    def _send(self, strip: int) -> None:
        """The glass is lit last, when its RAM holds no garbage."""
        self._chip.write(strip, font.draw(*self._shown[strip]))
        if not self._unsent:
            self._chip.switch(True)


def _load(topic: int) -> "Callable[[Readout], list[str]]":
    """Only the function then keeps its module in the heap."""
    if topic == len(_TOPICS):
        return _time_now
    name = "hivol_firmware.station.display_" + _TOPICS[topic]
    __import__(name)
    pages = sys.modules[name].pages
    rare.forget((name,))
    return pages


def _time_now(readout: "Readout") -> list[str]:
    now_s = readout.clock.unix_s()
    return [] if now_s is None else [moment("Time now", readout.local_s(now_s))]
