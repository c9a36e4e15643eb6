"""The ESP32's serial loader, as far as esptool needs it: the ROM's, and the stub that it uploads.

Packets are framed by SLIP. Each has a direction, a command, a length and a checksum or value.
"""

import hashlib
import struct
import zlib
from collections.abc import Callable

from hivol.provision.chips import Chip

FLASH_BYTES = 4 << 20
SYNC = b"\xc0\x00\x08\x24\x00"  # how esptool's first packet begins
_END = b"\xc0"
_SECTOR_BYTES = 4096
_OK, _BAD_COMMAND, _BAD_CHECKSUM = b"\0\0", b"\1\5", b"\1\7"
_FLASH_ID = 0x1640EF  # of a 4 MB chip
_READ_ID, _SPI_START = 0x9F, 1 << 18
# For each chip, its SPI command, operation and data registers, and others that are not zero.
_SPI = {
    "esp32": (0x3FF42000, 0x3FF42024, 0x3FF42080),
    "esp32s3": (0x60002000, 0x60002020, 0x60002058),
}
_REGISTERS = {
    "esp32": {0x40001000: 0x00F01D83, 0x3FF40014: 347},  # its identity, and the UART's divider
    "esp32s3": {0x40001000: 9, 0x60000014: 347},
}
_ONLY_ACKNOWLEDGED = (0x02, 0x04, 0x05, 0x07, 0x0B, 0x0D, 0x0F, 0x12)
_WITH_CHECKSUM = (0x07, 0x11)


class RomLoader:
    """`receive` changes `flash`. `has_left` is set by the first bytes that are not a packet.

    That stands for the reset with which esptool ends: a socket or pseudo-terminal has no RTS line.
    """

    def __init__(self, chip: Chip, flash: bytearray) -> None:
        self._chip = chip
        self._flash = flash
        self._registers = dict(_REGISTERS[chip.name])
        self._heard = b""
        self._is_stub = False
        self._write_at = 0
        self._inflater = zlib.decompressobj()
        self._to_read: list[bytes] = []
        self._commands: dict[int, Callable[[bytes], list[bytes]]] = {
            0x06: self._start_stub,
            0x08: lambda data: [self._reply(0x08, value=0 if self._is_stub else 0x20120707)] * 8,
            0x09: self._write_register,
            0x0A: self._read_register,
            0x10: self._begin_writing,
            0x11: self._write,
            0x13: self._digest,
            0x14: self._security_info,
            0xD0: self._erase,
            0xD2: self._begin_reading,
        }
        self.has_left = False

    def receive(self, data: bytes) -> bytes:
        self._heard += data
        replies = []
        while self._heard.startswith(_END) and (end := self._heard.find(_END, 1)) > 0:
            packet, self._heard = self._heard[1:end], self._heard[end + 1 :]
            replies += self._answer(packet.replace(b"\xdb\xdc", _END).replace(b"\xdb\xdd", b"\xdb"))
        if self._heard and not self._heard.startswith(_END):
            self.has_left, self._heard = True, b""
        escaped = (r.replace(b"\xdb", b"\xdb\xdd").replace(_END, b"\xdb\xdc") for r in replies)
        return b"".join(_END + reply + _END for reply in escaped)

    def _answer(self, packet: bytes) -> list[bytes]:
        if len(packet) < 8:  # the receipt for a piece of the flash
            return [self._to_read.pop()] if self._to_read else []
        _, command, _, checksum = struct.unpack_from("<BBHI", packet)
        if command in _WITH_CHECKSUM and _checksum(packet[24:]) != checksum:
            return [self._reply(command, status=_BAD_CHECKSUM)]
        if command in self._commands:
            return self._commands[command](packet[8:])
        return [self._reply(command, status=_OK if command in _ONLY_ACKNOWLEDGED else _BAD_COMMAND)]

    def _reply(self, command: int, data: bytes = b"", value: int = 0, status: bytes = _OK) -> bytes:
        body = data + status + (b"" if self._is_stub else b"\0\0")
        return struct.pack("<BBHI", 1, command, len(body), value) + body

    def _start_stub(self, data: bytes) -> list[bytes]:
        reply, self._is_stub = self._reply(0x06), True
        return [reply, b"OHAI"]

    def _read_register(self, data: bytes) -> list[bytes]:
        return [self._reply(0x0A, value=self._registers.get(struct.unpack("<I", data)[0], 0))]

    def _write_register(self, data: bytes) -> list[bytes]:
        address, value = struct.unpack_from("<II", data)
        command, operation, result = _SPI[self._chip.name]
        if address == command and value & _SPI_START:
            is_id = self._registers.get(operation, 0) & 0xFF == _READ_ID
            self._registers[result] = _FLASH_ID if is_id else 0
        else:
            self._registers[address] = value
        return [self._reply(0x09)]

    def _security_info(self, data: bytes) -> list[bytes]:
        if self._chip.name == "esp32":
            return [self._reply(0x14, status=_BAD_COMMAND)]
        return [self._reply(0x14, bytes(12) + struct.pack("<II", self._chip.image_id, 0))]

    def _begin_writing(self, data: bytes) -> list[bytes]:
        size, _, _, self._write_at = struct.unpack_from("<IIII", data)
        erased = -(-size // _SECTOR_BYTES) * _SECTOR_BYTES
        self._flash[self._write_at : self._write_at + erased] = b"\xff" * erased
        self._inflater = zlib.decompressobj()
        return [self._reply(0x10)]

    def _write(self, data: bytes) -> list[bytes]:
        content = self._inflater.decompress(data[16:])
        self._flash[self._write_at : self._write_at + len(content)] = content
        self._write_at += len(content)
        return [self._reply(0x11)]

    def _digest(self, data: bytes) -> list[bytes]:
        start, size = struct.unpack_from("<II", data)
        md5 = hashlib.md5(self._flash[start : start + size])
        return [self._reply(0x13, md5.digest() if self._is_stub else md5.hexdigest().encode())]

    def _erase(self, data: bytes) -> list[bytes]:
        self._flash[:] = b"\xff" * len(self._flash)
        return [self._reply(0xD0)]

    def _begin_reading(self, data: bytes) -> list[bytes]:
        start, size, piece = struct.unpack_from("<III", data)
        content = bytes(self._flash[start : start + size])
        pieces = [content[at : at + piece] for at in range(0, size, piece)]
        self._to_read = [hashlib.md5(content).digest(), *pieces[:0:-1]]
        return [self._reply(0xD2), pieces[0]]


def _checksum(data: bytes) -> int:
    checksum = 0xEF
    for byte in data:
        checksum ^= byte
    return checksum
