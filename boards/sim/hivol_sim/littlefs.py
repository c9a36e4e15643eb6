"""The board's file system on MicroPython: real littlefs, on the simulated flash, mounted at /."""

import builtins
import os
import sys

import vfs

from hivol_sim.flash import BlockDevice

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import IO

    from hivol_sim.world import World

print_exception = sys.print_exception  # type: ignore[attr-defined]


def mount(device: BlockDevice) -> None:
    mounted = vfs.VfsLfs2(device, mtime=True)
    vfs.umount("/")
    vfs.mount(mounted, "/")


class FileSystem:
    library = "/lib"

    def __init__(self, world: "World", setup: dict) -> None:
        self._world = world
        self._device: BlockDevice | None = None
        self._open = builtins.open
        self._files: list[IO] = []
        builtins.open = self._open_and_remember  # type: ignore[assignment]
        names = ("ilistdir", "listdir", "mkdir", "remove", "rename", "rmdir", "stat", "statvfs")
        self.functions = {name: getattr(os, name) for name in names}

    def mount(self) -> None:
        """As the ESP32 does: format flash that is blank, and never flash that is damaged."""
        world = self._world
        self.release()
        device = self._device = BlockDevice(world.flash, world.clock, world.faults, world.cut_power)
        if world.flash.content[:8192] == b"\xff" * 8192:
            vfs.VfsLfs2.mkfs(device)
        mount(device)

    def release(self) -> None:
        """Nothing that the last boot left open may write to the flash any more."""
        if self._device:
            self._device.is_live = False
        while self._files:  # or the garbage collector would try, and print its failure
            try:
                self._files.pop().close()
            except OSError:
                pass

    def _open_and_remember(self, path: str, mode: str = "r") -> "IO":
        self._files = [file for file in self._files if _is_open(file)] + [self._open(path, mode)]
        return self._files[-1]


def _is_open(file: "IO") -> bool:
    try:
        file.tell()
    except (ValueError, OSError):
        return False
    return True
