"""Replaces a board's firmware so that a cut at any moment leaves the old one or the new.

Changed files are copied into /update beside the old ones. firmware/update.py does the rest.
"""

import hashlib
import json
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from hivol.errors import HivolError
from hivol.paths import FIRMWARE
from hivol.provision.repl import Repl
from hivol.runs.journal import read_journal

Progress = Callable[[float], None]  # the share that is done

_FOLDER, _SCRIPT, _PLAN = "/update", "/update/apply.py", "/update/plan.json"
_DRAFT = "/update/draft"
# A copy at the root, or a leftover .py, would be imported in place of our .mpy.
_OURS = re.compile(r"(/lib)?/(hivol_firmware|hivol_shared|adafruit_bmp3xx)($|[./])")
_STAGED = re.compile(rf"{_FOLDER}($|/)")
_BLOCK_BYTES = 4096
_PAYLOAD_BYTES = _BLOCK_BYTES - 8
_SPARE_BLOCKS = 12  # for the plan, the script, and folders that grow or split
_FILES_IN_A_FOLDER = 16  # littlefs's work on a folder grows with the square of its entries
_FOLDER_BLOCKS = 2


@dataclass(frozen=True)
class Changes:
    copied: list[str]
    unchanged: list[str]
    removed: list[str]


class Update:
    """`wanted` has each file's content by its path on the board."""

    def __init__(self, repl: Repl, wanted: dict[str, bytes]) -> None:
        self._repl = repl
        self._wanted = wanted
        self._present = dict(self._survey("/"))
        changed = [path for path in wanted if not self._holds(path, wanted[path])]
        changed.sort(key=lambda path: path != "/boot.py")  # only our boot.py finishes an update
        self._staged = {
            path: _staged_name(number, path, wanted[path]) for number, path in enumerate(changed)
        }
        self._batches = sorted(
            {name.rpartition("/")[0] for name in self._staged.values()} - {_FOLDER}
        )
        stale = [
            path
            for path in self._present
            if _OURS.match(path) and not any(f"{own}/".startswith(f"{path}/") for own in wanted)
        ]
        self._stale_files = [path for path in stale if self._present[path] is not None]
        self._stale_folders = [path for path in stale[::-1] if self._present[path] is None]
        unchanged = [path for path in wanted if path not in changed]
        self.changes = Changes(changed, unchanged, self._stale_files)

    def stage(self, progress: Progress, old_firmware_works: bool) -> None:
        """Copy and verify what has changed. What a broken-off install had copied is reused."""
        self._clear_leftovers()
        missing = {
            staged: self._wanted[path]
            for path, staged in self._staged.items()
            if not self._holds(staged, self._wanted[path])
        }
        if self._has_work():
            self._make_room(missing.values(), old_firmware_works)
            for folder in (_FOLDER, *self._batches):
                self._repl.run(f"exists({folder!r}) or os.mkdir({folder!r})")
        done, total = 0, sum(map(len, missing.values()))
        for staged, content in missing.items():
            self._copy(staged, content)
            done += len(content)
            progress(done / total)

    def commit(self) -> None:
        """Past the rename, the board finishes by itself. Either way it restarts."""
        if not self._has_work():
            self._repl.launch("machine.reset()")
            return
        plan = {
            "moves": [[staged, path] for path, staged in self._staged.items()],
            "stale_files": self._stale_files,
            "stale_folders": self._stale_folders + self._batches,
        }
        self._copy(_PLAN, json.dumps(plan).encode())
        self._copy(_DRAFT, (FIRMWARE / "update.py").read_bytes())
        self._repl.run(f"os.rename({_DRAFT!r}, {_SCRIPT!r})")
        self._repl.launch(f"with open({_SCRIPT!r}) as f: source = f.read()\nexec(source, {{}})")

    def _has_work(self) -> bool:
        return bool(self._staged or self._stale_files or self._stale_folders)

    def _survey(self, folder: str) -> Iterator[tuple[str, int | None]]:
        for path, size in self._repl.entries(folder).items():
            yield path, size
            if size is None and (path == "/lib" or _OURS.match(path) or _STAGED.match(path)):
                yield from self._survey(path)

    def _holds(self, path: str, content: bytes) -> bool:
        same_size = self._present.get(path) == len(content)
        return same_size and self._repl.digest(path) == hashlib.sha256(content).hexdigest()

    def _clear_leftovers(self) -> None:
        """The script goes first, since without it the rest means nothing. Folders go last."""
        in_use = {_FOLDER, *self._batches, *self._staged.values()}
        for path in sorted(self._present, key=lambda path: (path != _SCRIPT, -path.count("/"))):
            if _STAGED.match(path) and path not in in_use:
                self._repl.remove(path)  # on littlefs, also a folder that is empty by now

    def _copy(self, path: str, content: bytes) -> None:
        for _ in range(2):
            self._repl.feed_watchdog()
            self._repl.write(path, content)
            if self._repl.digest(path) == hashlib.sha256(content).hexdigest():
                return
        raise HivolError(
            "A file was damaged twice on its way to the board, so the firmware stays as it was. "
            "Try another USB cable; if this recurs, the board's flash is worn out."
        )

    def _make_room(self, contents: Iterable[bytes], old_firmware_works: bool) -> None:
        needed = _SPARE_BLOCKS + sum(-(-len(content) // _PAYLOAD_BYTES) for content in contents)
        needed += _FOLDER_BLOCKS * len(set(self._batches) - self._present.keys())
        expendable = self._expendable(old_firmware_works)
        while (free := self._free_blocks()) < needed:
            if (path := next(expendable, None)) is None:
                raise HivolError(
                    f"The update needs {needed * _BLOCK_BYTES // 1024} KiB of flash, and "
                    f"{free * _BLOCK_BYTES // 1024} KiB are free. The firmware stays as it was. "
                    "Use `hivol pull`, then install again: runs that have been pulled make way."
                )
            self._repl.remove(path)
            self._repl.feed_watchdog()

    def _free_blocks(self) -> int:
        """MicroPython counts folders twice, so on a nearly full flash its figure wraps round."""
        total, free = self._repl.evaluate("os.statvfs('/')[2:4]")
        return int(free) if free <= total else 0

    def _expendable(self, old_firmware_works: bool) -> Iterator[str]:
        """The minutes of runs that have been pulled, as the firmware itself would free them."""
        if self._repl.exists("/data/state"):
            states = read_journal([self._repl.read("/data/state")]).entries
            on_board = self._repl.entries("/data/minutes")
            pulled = range(1, states[0]["pulled"] + 1 if states else 0)
            yield from filter(on_board.__contains__, (f"/data/minutes/{n}" for n in pulled))
        if not old_firmware_works:
            yield from self._stale_files
            yield from filter(self._present.__contains__, self._staged)


def _staged_name(number: int, path: str, content: bytes) -> str:
    """The first batch is in /update itself, so that a small update needs no further folder."""
    batch = number // _FILES_IN_A_FOLDER
    folder = f"{_FOLDER}/{batch}" if batch else _FOLDER
    return f"{folder}/{hashlib.sha256(path.encode() + content).hexdigest()[:12]}"
