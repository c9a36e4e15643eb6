"""The board's file system on CPython, which has no littlefs: a plain folder, and no flash."""

import __future__

import builtins
import os
import sys
import traceback
from collections.abc import Iterator
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import IO

from hivol_sim.flash import BLOCK_BYTES, BLOCKS
from hivol_sim.world import World

sys.dont_write_bytecode = True
sys.modules["typing"] = None  # type: ignore[assignment]  # a board has none, and drivers ask

# Like MicroPython, never evaluate an annotation.
SourceFileLoader.source_to_code = lambda self, data, path, **_: compile(  # type: ignore[method-assign]
    data, path, "exec", __future__.annotations.compiler_flag
)


def print_exception(error: BaseException, stream: IO[str]) -> None:
    stream.write("".join(traceback.format_exception(error)))


class FileSystem:
    def __init__(self, world: World, setup: dict) -> None:
        self._root = Path(setup["folder"])
        self._clock = world.clock
        self._open = builtins.open
        self.library = str(self._root / "lib")
        self.functions = {
            "ilistdir": self._ilistdir,
            "mkdir": lambda path: os.mkdir(self._real(path)),
            "remove": lambda path: os.remove(self._real(path)),
            "rmdir": lambda path: os.rmdir(self._real(path)),
            "stat": lambda path: tuple(os.stat(self._real(path))),
            "statvfs": self._statvfs,
        }

    def mount(self) -> None:
        builtins.open = lambda path, mode="r": self._open(self._real(path), mode)  # type: ignore[assignment]

    def release(self) -> None:
        """A folder holds nothing open."""

    def _real(self, path: str) -> Path:
        self._clock.spend(0)
        return self._root / path.lstrip("/")

    def _ilistdir(self, path: str) -> Iterator[tuple[str, int, int, int]]:
        for entry in sorted(self._real(path).iterdir()):
            yield entry.name, 0x4000 if entry.is_dir() else 0x8000, 0, entry.stat().st_size

    def _statvfs(self, path: str) -> tuple[int, ...]:
        used = sum(-(-file.stat().st_size // BLOCK_BYTES) for file in self._root.rglob("*"))
        return BLOCK_BYTES, BLOCK_BYTES, BLOCKS, BLOCKS - used, BLOCKS - used
