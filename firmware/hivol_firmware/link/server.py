"""Serves the host's requests on the console, in the time between two control steps."""

import json

from micropython import const

from hivol_firmware.refusal import Refusal
from hivol_shared import frames, records

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from hivol_firmware.interfaces import Console, Ticks

_RETURN = const(13)
_NEWLINE = const(10)
_CTRL_C = const(3)
_PIECE_BYTES = const(800)  # 70 ms at 115200 baud
_STALLED_MS = const(400)  # on native USB, each write can take 500 ms if nobody reads


class LinkServer:
    """`handle` takes a request's name and arguments, and returns a document or bytes.

    `attend` gives a turn to the fittings that cannot wait for a whole request and its reply.
    """

    def __init__(
        self,
        console: "Console",
        ticks: "Ticks",
        handle: "Callable[[str, dict], dict | bytes]",
        attend: "Callable[[], None]",
    ) -> None:
        self._console = console
        self._ticks = ticks
        self._handle = handle
        self._attend = attend
        self._line = bytearray(frames.MAX_LINE)
        self._length = 0
        self._previous = 0
        self._parts = b""
        self._next_tag = b""

    def serve_until(self, deadline: int) -> bool:
        """Returns True at the Return and Ctrl-C with which mpremote knocks.

        A byte on the RS-485 port also ends the wait.
        """
        ticks = self._ticks
        while True:
            left_ms = ticks.ticks_diff(deadline, ticks.ticks_ms())
            byte = self._console.read_byte(max(0, left_ms))
            if byte is None:
                return False
            knocked = byte == _CTRL_C and self._previous == _RETURN
            self._previous = byte
            if knocked:
                return True
            self._take(byte)
            if left_ms <= 0:
                return False

    def _take(self, byte: int) -> None:
        if byte not in (_NEWLINE, _RETURN):
            if self._length < frames.MAX_LINE:
                self._line[self._length] = byte
            self._length += 1
            return
        length, self._length = self._length, 0
        line = bytes(self._line[:length])
        request = frames.unpack_request(line)
        if request and length <= frames.MAX_LINE:
            self._attend()
            self._reply(request[0], self._answer(*request))
        elif length > frames.MAX_LINE and line.startswith(frames.REQUEST_MARK):
            self._reply(line[3:11], {"error": "too_long"})

    def _answer(self, tag: bytes, part: bytes, more: bool) -> dict | bytes:
        """Whatever goes wrong with a request is the host's to hear of. It must not end a run."""
        try:
            body = self._assemble(tag, part, more)
            if body is None:
                return {}
            name, arguments = json.loads(body)
            return self._handle(name, arguments)
        except Refusal as refusal:
            return {"error": refusal.args[0]}
        except ValueError as error:
            return {"error": "invalid", "detail": str(error)}
        except Exception as error:
            return {"error": "failed", "detail": repr(error)}

    def _assemble(self, tag: bytes, part: bytes, more: bool) -> bytes | None:
        """The whole request, once its last part is here."""
        number = int(tag[6:], 16)
        earlier, self._parts = self._parts, b""
        expected, self._next_tag = self._next_tag, b""
        if number and tag != expected:
            raise Refusal("part_missing")
        body = earlier + part if number else part
        if len(body) > frames.MAX_REQUEST:
            raise Refusal("too_long")
        if not more:
            return body
        self._parts, self._next_tag = body, tag[:6] + f"{number + 1:02x}".encode()
        return None

    def _reply(self, tag: bytes, answer: dict | bytes) -> None:
        if isinstance(answer, bytes):
            parts: tuple = frames.reply_parts(tag, b"{}", answer)
        else:
            parts = (frames.pack_reply(tag, records.to_json(answer), b""),)
        ticks = self._ticks
        for part in parts:
            for start in range(0, len(part), _PIECE_BYTES):
                self._attend()
                began = ticks.ticks_ms()
                self._console.write(memoryview(part)[start : start + _PIECE_BYTES])
                if ticks.ticks_diff(ticks.ticks_ms(), began) > _STALLED_MS:
                    return
