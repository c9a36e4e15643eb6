"""A simulated board behind a real port, served by a thread; and firmware images to write to it."""

import contextlib
import random
import struct
import threading

from esptool.bin_image import ESP32FirmwareImage, ESP32S3FirmwareImage, ImageSegment

from hivol.sim.cable import Cable
from hivol.sim.wires import Loopback

OFFSETS = {"esp32": 0x1000, "esp32s3": 0}  # from Espressif's documentation


@contextlib.contextmanager
def cabled(board, wire_type=Loopback, speed=5):
    """Yields the port's name and the cable. Leave the board alone meanwhile."""
    done = threading.Event()
    with contextlib.closing(wire_type()) as wire:
        cable = Cable(board, wire, speed)

        def carry():
            while not done.is_set():
                cable.turn()

        thread = threading.Thread(target=carry)
        thread.start()
        try:
            yield wire.name, cable
        finally:
            done.set()
            thread.join()


def firmware_image(chip, program_room=0x1F0000):
    """Bootloader, partition table and program, laid out as MicroPython's. esptool packs the two."""
    table = b"".join(
        struct.pack("<2sBBII16sI", b"\xaa\x50", kind, subtype, offset, size, label, 0)
        for kind, subtype, offset, size, label in (
            (1, 2, 0x9000, 0x6000, b"nvs"),
            (1, 1, 0xF000, 0x1000, b"phy_init"),
            (0, 0, 0x10000, program_room, b"factory"),
        )
    )
    flash = (b"\xff" * OFFSETS[chip] + _program(chip, 5000)).ljust(0x8000, b"\xff") + table
    return (flash.ljust(0x10000, b"\xff") + _program(chip, 40000))[OFFSETS[chip] :]


def _program(chip, size):
    image = {"esp32": ESP32FirmwareImage, "esp32s3": ESP32S3FirmwareImage}[chip]()
    image.chip_id, image.max_rev_full = image.ROM_LOADER.IMAGE_CHIP_ID, 0xFFFF
    image.flash_mode, image.flash_size_freq, image.entrypoint = 2, 0x20, 0x40080000
    segment = ImageSegment(0x40080000, random.Random(size).randbytes(size))
    segment.name = ".iram"
    image.segments.append(segment)
    return image.save(None)
