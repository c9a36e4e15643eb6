"""Runs esptool. It is a program of its own: its command line is stable, and its licence is GPL."""

import collections
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from hivol.errors import HivolError
from hivol.provision.chips import Chip

BAUD = 460800
_WHOLE_FLASH = ("0", "ALL")


class Esptool:
    def __init__(self, port: str, chip: Chip, baud: int = BAUD) -> None:
        self._port = port
        self._chip = chip
        self._baud = baud

    def write(self, image: bytes, erase: bool, progress: Callable[[float], None]) -> None:
        """esptool checks what the flash then holds against the image's MD5."""
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder) / "image.bin").write_bytes(image)
            options = ["--erase-all"] if erase else []
            self._run(progress, "write-flash", *options, hex(self._chip.flash_offset), str(path))

    def read_all(self, progress: Callable[[float], None]) -> bytes:
        """This leaves the chip in its loader, for the write that follows."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "flash.bin"
            self._run(progress, "--after", "no-reset", "read-flash", *_WHOLE_FLASH, str(path))
            return path.read_bytes()

    def _run(self, progress: Callable[[float], None], *arguments: str) -> None:
        target = ("--chip", self._chip.name, "--port", self._port, "--baud", str(self._baud))
        said: collections.deque[str] = collections.deque(maxlen=30)
        with subprocess.Popen(
            [sys.executable, "-P", "-u", "-X", "utf8", "-m", "esptool", *target, *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as process:
            for line in process.stdout or ():
                if percent := re.search(r"([\d.]+) ?%", line):
                    progress(float(percent[1]) / 100)
                elif line.strip():
                    said.append(line.strip())
        if process.returncode:
            raise HivolError(self._why(list(said)))

    def _why(self, lines: list[str]) -> str:
        said = " ".join(lines)
        if other := re.search(r"This chip is ([\w-]+), not", said):
            return (
                f"The board on {self._port} has an {other[1]}, and the profile is for an "
                f"{self._chip.title}. Nothing was written. Choose another --board."
            )
        if "Failed to connect" in said:
            return (
                f"The chip on {self._port} does not start its loader. Nothing was written. Hold "
                "the BOOT button, tap EN (or RST), let go of BOOT, and try again."
            )
        return (
            "esptool did not finish. Flash again, with another USB cable or with --baud 115200. "
            "It said:\n" + "\n".join(lines[-4:])
        )
