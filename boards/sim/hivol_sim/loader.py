"""Puts files on the board behind the firmware's back, in no time. Their content comes as hex."""

from binascii import unhexlify

from hivol_sim.clock import NEVER

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hivol_sim.littlefs import FileSystem
    from hivol_sim.world import World

_FOLDER = 0x4000  # the kind of an entry
_NO_SPACE = 28  # ENOSPC, which MicroPython's errno lacks


class Loader:
    def __init__(self, world: "World", system: "FileSystem") -> None:
        self._world = world
        self._system = system

    def replace_firmware(self, files: dict[str, str]) -> None:
        """The flash may hold an older one, which stays if the new one does not fit."""
        before = bytes(self._world.flash.content)
        packages = {"/".join(path.split("/")[:3]) for path in files if path.count("/") > 2}
        try:
            self.write(files, packages)
        except OSError as error:
            if error.errno != _NO_SPACE:
                raise
            self._system.release()
            self._world.flash.put(0, before)

    def _prune(self, folder: str, files: dict[str, str]) -> None:
        """Remove whatever is not among these files."""
        functions = self._system.functions
        for entry in list(functions["ilistdir"](folder)):
            path = folder + "/" + entry[0]
            if entry[1] == _FOLDER:
                self._prune(path, files)
                if not list(functions["ilistdir"](path)):
                    functions["rmdir"](path)
            elif path not in files:
                functions["remove"](path)

    def write(self, files: dict[str, str], pruned: set[str] | None = None, times: int = 1) -> None:
        """Each content so many `times`, since the heap may have no room for a large one."""
        system, clock = self._system, self._world.clock
        now_us, next_alarm = clock.now, clock.next_alarm
        clock.next_alarm = NEVER
        try:
            system.mount()
            for folder in pruned or ():
                self._make_folders(folder + "/")
                self._prune(folder, files)
            for path in sorted(files):
                self._make_folders(path)
                with open(path, "wb") as file:
                    for _ in range(times):
                        file.write(unhexlify(files[path]))
        finally:
            clock.now, clock.next_alarm = now_us, next_alarm

    def _make_folders(self, path: str) -> None:
        parts = path.split("/")
        for depth in range(2, len(parts)):
            try:
                self._system.functions["mkdir"]("/".join(parts[:depth]))
            except OSError:
                pass
