"""One I²C chip a file. Each driver takes the bus, and raises OSError if the chip is silent."""


class ChipError(Exception):
    """A chip answered with something that cannot be believed."""


def crc8(data: bytes | bytearray, polynomial: int) -> int:
    """Starts at 0xFF, most significant bit first, as Sensirion and Bosch compute it."""
    crc = 0xFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = (crc << 1 ^ polynomial if crc & 0x80 else crc << 1) & 0xFF
    return crc
