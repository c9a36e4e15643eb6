"""A Modbus RTU server on an RS-485 line. It can change nothing but its own permit.

A frame has an address, a function, its data, and a CRC. The line may carry other devices' frames,
and we do not listen during a step. So a request is answered only if it is the last thing heard and
is not too old: otherwise the logger has moved on.
"""

import struct

from micropython import const

from hivol_firmware.station.modbus_registers import registers

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.interfaces import Output, Ticks, Uart
    from hivol_firmware.station.readout import Readout

# The protocol's numbers
_READ_COILS = const(1)
_READ_REGISTERS = const((3, 4))
_WRITE_COIL = const(5)
_WRITE_COILS = const(15)
_WRITE_REGISTERS = const(16)
_EXCEPTION = const(0x80)  # in a reply's function, and one of these codes follows:
_ILLEGAL_FUNCTION = const(1)
_ILLEGAL_ADDRESS = const(2)
_ILLEGAL_VALUE = const(3)
_COIL_ON = const(0xFF00)
_MOST_COILS = const(2000)
_MOST_REGISTERS = const(125)
_SHORTEST_FRAME = const(4)
_LONGEST_FRAME = const(256)
_CRC_START = const(0xFFFF)
_CRC_POLYNOMIAL = const(0xA001)
_SILENT_BITS = const(39)  # between two frames: 3.5 characters, and at least 1.75 ms

_BUFFER_BYTES = const(1024)  # a second at 9600 baud
_OLDEST_MS = const(1380)  # so that the longest reply ends within 1.5 s, at the lowest speed
_PERMIT_MS = const(150000)  # a logger that writes once a minute may miss one turn


class Modbus:
    name = "modbus"
    is_urgent = True

    def __init__(self, uart: "Uart", enable: "Output", ticks: "Ticks", readout: "Readout") -> None:
        self._uart = uart
        self._enable = enable
        self._ticks = ticks
        self._readout = readout
        self._counts = {"answered": 0, "garbled": 0}
        self._line: tuple = ()  # its address, speed and parity
        self._heard = b""  # since the last silence
        self._looked = 0
        self._lapses: int | None = None  # when the permit does

    def is_permitting(self) -> bool:
        return self._lapses is not None

    def status(self) -> dict:
        return self._counts

    def step(self) -> None:
        ticks, run = self._ticks, self._readout.duty.run
        if self._lapses is not None and ticks.ticks_diff(ticks.ticks_ms(), self._lapses) >= 0:
            self._lapses = None
            if run and run.header.fields.get("trigger", {}).get("source") == self.name:
                run.header.flag("permit_lapsed")

    def attend(self) -> int:
        """It needs no turn until a byte arrives, and that ends the link's wait."""
        uart, ticks = self._uart, self._ticks
        address, baud = self._follow_settings()
        looked, self._looked = self._looked, ticks.ticks_ms()
        count = uart.any()
        if count:  # all of which came after we `looked`
            self._heard = (self._heard + uart.read(count))[-_LONGEST_FRAME:]
            ticks.sleep_ms(max(2, _SILENT_BITS * 1000 // baud + 1))
            if not uart.any():
                heard, self._heard = self._heard, b""
                if count < _BUFFER_BYTES:  # a full buffer loses the newest bytes
                    self._serve(last_frame(heard), address, looked)
        return _PERMIT_MS

    def _follow_settings(self) -> tuple[int, int]:
        settings = self._readout.store.settings
        line = settings["modbus_address"], int(settings["modbus_baud"]), settings["modbus_parity"]
        if line != self._line:
            parity = {"even": 0, "odd": 1}.get(line[2])
            self._uart.init(baudrate=line[1], parity=parity, rxbuf=_BUFFER_BYTES)
            self._line, self._heard, self._lapses = line, b"", None
            self._looked = self._ticks.ticks_ms()
        return line[:2]

    def _serve(self, frame: bytes, address: int, looked: int) -> None:
        """Our address is 0 while Modbus is off, and a frame's if it is a broadcast."""
        is_fresh = self._ticks.ticks_diff(self._ticks.ticks_ms(), looked) <= _OLDEST_MS
        if not frame:
            self._counts["garbled"] += 1
        elif is_fresh and 0 < frame[0] == address and is_request(frame):
            self._reply(frame)

    def _reply(self, frame: bytes) -> None:
        uart, answer = self._uart, self._answer(frame[1:-2])
        if isinstance(answer, int):
            answer = bytes((frame[1] | _EXCEPTION, answer))
        reply = seal(frame[:1] + answer)
        if uart.any():  # somebody has begun to speak meanwhile
            return
        self._enable.value(1)
        try:
            uart.write(reply)
            uart.flush()  # on the ESP32, this returns when the last stop bit has gone
            self._counts["answered"] += 1
        except OSError:
            pass  # the logger will ask again
        finally:
            self._enable.value(0)
        uart.read(uart.any())  # our own echo, if the transceiver lets it through

    def _answer(self, request: bytes) -> bytes | int:
        """The function and its data, or the code of an exception."""
        function = request[0]
        if function in (_READ_COILS, _WRITE_COIL, _WRITE_COILS):
            return self._use_coil(request)
        if function not in _READ_REGISTERS:
            return _ILLEGAL_FUNCTION
        first, count = struct.unpack(">HH", request[1:])
        if not 1 <= count <= _MOST_REGISTERS:
            return _ILLEGAL_VALUE
        data = registers(self._readout)[2 * first : 2 * (first + count)]
        return bytes((function, len(data))) + data if len(data) == 2 * count else _ILLEGAL_ADDRESS

    def _use_coil(self, request: bytes) -> bytes | int:
        function, first, count = struct.unpack(">BHH", request[:5])
        if function == _WRITE_COIL:  # which has its value in place of a count
            is_sound, is_on, count = count in (0, _COIL_ON), count, 1
        else:
            has_bits = function == _READ_COILS or request[5] == (count + 7) // 8
            is_sound, is_on = has_bits and 1 <= count <= _MOST_COILS, request[-1] & 1
        if not is_sound:
            return _ILLEGAL_VALUE
        if first + count > 1:
            return _ILLEGAL_ADDRESS
        if function == _READ_COILS:
            return bytes((function, 1, self.is_permitting()))
        self._lapses = self._ticks.ticks_add(self._looked, _PERMIT_MS) if is_on else None
        return request[:5]


def seal(content: bytes) -> bytes:
    crc = _CRC_START
    for byte in content:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ _CRC_POLYNOMIAL if crc & 1 else crc >> 1
    return content + struct.pack("<H", crc)


def last_frame(heard: bytes) -> bytes:
    """The sound frame with which these bytes end, or none. Anything may stand before it.

    A frame takes the CRC from its starting value to 0. So this undoes the CRC from the last byte
    backwards, and a frame begins wherever that value appears. The longest counts, because the
    data of another device's frame may look like a frame too.
    """
    crc, frame = 0, b""
    for start in range(len(heard) - 1, -1, -1):
        for _ in range(8):
            crc = (crc ^ _CRC_POLYNOMIAL) << 1 | 1 if crc & 0x8000 else crc << 1
        crc ^= heard[start]
        if crc == _CRC_START and len(heard) - start >= _SHORTEST_FRAME:
            frame = heard[start:]
    return frame


def is_request(frame: bytes) -> bool:
    """Functions 1 to 6 ask with two words. A write of several adds a count, and so many bytes."""
    function, length = frame[1], len(frame)
    if function in (_WRITE_COILS, _WRITE_REGISTERS):
        return length > 8 and length == 9 + frame[6]
    return length == 8 if 1 <= function <= 6 else function < _EXCEPTION
