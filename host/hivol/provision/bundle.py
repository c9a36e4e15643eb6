"""The files that go on a board: firmware, shared package, barometer driver and profile."""

import ast
import functools
import importlib.util
import json
import subprocess
import tempfile
from pathlib import Path

import mpy_cross

import hivol_shared
from hivol.errors import HivolError
from hivol.files import Json
from hivol.paths import FIRMWARE
from hivol.provision import names
from hivol.provision.parts import fitted_parts

_FOR_THE_TYPE_CHECKER = "interfaces.py"
_DRIVER = "adafruit_bmp3xx.py"  # which goes as it is
# What only one kind of meter needs. A file takes a block of flash, which would hold 163 minutes.
_OF_A_VENTURI = (
    "hivol_firmware/control/drive hivol_firmware/control/leaps hivol_firmware/control/monitor "
    "hivol_firmware/control/motion hivol_firmware/control/regulator "
    "hivol_firmware/control/steering hivol_firmware/control/tracker hivol_firmware/control/witness "
    "hivol_firmware/drivers/abp2 hivol_firmware/link/tuning hivol_firmware/sensing/venturi "
    "hivol_shared/tuning"
)
_OF_A_CRITICAL_VENTURI = (
    "hivol_firmware/control/observer hivol_firmware/control/relay hivol_firmware/link/table "
    "hivol_firmware/sensing/choke hivol_firmware/sensing/critical hivol_shared/critical"
)


# How the paths of the optional parts' files begin, and which parts need them
_OF_PARTS = {
    "hivol_firmware/station/": {"display", "modbus"},
    "hivol_firmware/station/display": {"display"},
    "hivol_firmware/drivers/ssd1306": {"display"},
    "hivol_firmware/station/modbus": {"modbus"},
    "hivol_firmware/run/trigger": {"contact", "modbus"},
}


def board_files(profile: Json, compiled: bool = True) -> dict[str, bytes]:
    """Each file's content by its path on the board. MicroPython wants its two scripts as source."""
    scripts = {f"/{name}": (FIRMWARE / name).read_bytes() for name in ("boot.py", "main.py")}
    unused = (_OF_A_CRITICAL_VENTURI if "dp" in profile else _OF_A_VENTURI).split()
    fitted = set(fitted_parts(profile))
    unfitted = tuple(f"/lib/{start}" for start, parts in _OF_PARTS.items() if not fitted & parts)
    library = {
        path: content
        for path, content in _library(compiled).items()
        if path.removeprefix("/lib/").partition(".")[0] not in unused
        and not path.startswith(unfitted)
    }
    return scripts | library | {"/profile.json": json.dumps(profile).encode()}


@functools.cache
def _library(compiled: bool) -> dict[str, bytes]:
    if compiled:
        return {f"/lib/{name[:-3]}.mpy": _compile(text, name) for name, text in _texts().items()}
    return {f"/lib/{name}": path.read_bytes() for name, path in _sources().items()}


def _texts() -> dict[str, str]:
    texts = names.shorten({name: path.read_text("utf-8") for name, path in _sources().items()})
    for name in texts.keys() - {_DRIVER}:
        texts[name] = names.with_words_as_names(names.without_compilers_names(texts[name]))
    return texts


def _sources() -> dict[str, Path]:
    driver = importlib.util.find_spec("adafruit_bmp3xx")
    if driver is None or driver.origin is None:
        raise HivolError("Adafruit's BMP3xx driver is missing. Install hivol again.")
    sources = {_DRIVER: Path(driver.origin)}
    for package in (FIRMWARE / "hivol_firmware", Path(hivol_shared.__file__).parent):
        for path in sorted(package.rglob("*.py")):
            if _is_needed(path):
                sources[path.relative_to(package.parent).as_posix()] = path
    return sources


def _is_needed(path: Path) -> bool:
    """MicroPython imports from a folder that has no __init__.py, so one without code stays away."""
    if path.name == "__init__.py":
        return len(ast.parse(path.read_bytes()).body) > 1  # besides its docstring
    return path.name != _FOR_THE_TYPE_CHECKER


def _compile(text: str, name: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder) / "module.py", Path(folder) / "module.mpy"
        source.write_text(text, "utf-8")
        # What a traceback calls the file. MicroPython has its stem among its names anyway.
        arguments = ("-s", Path(name).stem, "-o", str(target), str(source))
        process = mpy_cross.run(*arguments, stderr=subprocess.PIPE, text=True)
        _, complaint = process.communicate()
        if process.returncode:
            raise HivolError(f"mpy-cross cannot compile {name}. Install hivol again.\n{complaint}")
        return target.read_bytes()
