"""Installs or updates the firmware on a board that has MicroPython, and keeps its data."""

import contextlib
import json
import re
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from hivol import times
from hivol.board.link import Link, Port, Timer
from hivol.board.sampler import Sampler
from hivol.board.wanted import misfit
from hivol.build import Build
from hivol.errors import HivolError, InputError, LinkError
from hivol.files import Json
from hivol.provision import bundle, profiles
from hivol.provision.chips import CHIPS, Chip
from hivol.provision.parts import Choices, fitted_parts
from hivol.provision.repl import Repl
from hivol.provision.staging import Progress, Update
from hivol.service.doctor.fittings import display_fault
from hivol.service.doctor.upkeep import CLOCK_LIMIT_S
from hivol.service.guards import check_free
from hivol_shared import __version__
from hivol_shared.tuning import drive_kind

TAKES_S = 600  # a generous bound for an install or a flash
_MPY_VERSION = 6
_BOOT_S = 60  # a first install moves every file before the firmware starts
_PROMPT = b">>> "
_ONLY_NO_INLET = [("inlet", "no answer")]
_SEE_DOCTOR = "Not every chip answers as it should. `hivol doctor` says what to check."


@dataclass(frozen=True)
class Installed:
    sampler: str
    board: str
    inlet: bool
    firmware: str
    previous_firmware: str | None  # None if none was running
    utc_offset_h: float
    copied: list[str]
    unchanged: list[str]
    removed: list[str]
    warnings: list[str]
    drive: str = "valve"
    parts: list[str] = field(default_factory=list)  # the optional ones that it has


class Installer:
    """Works through one open port. A simulation hands in its own `timer`."""

    def __init__(self, port: Port, name: str = "the board", timer: Timer = time) -> None:
        self._port = port
        self._name = name
        self._timer = timer

    def find_firmware(self) -> Sampler | None:
        """The sampler, if hivol's firmware is running or can be started."""
        self._port.read(self._port.in_waiting)  # an earlier prompt says nothing of the present
        self._port.write(b"\r\x02")
        if self._hears(_PROMPT, 0.5):
            self._port.write(b"\x04")
            if self._hears(b"soft reboot", 1) and self._hears(_PROMPT, 2):
                return None
        try:
            return self._connect()
        except LinkError:
            return None

    def install(
        self,
        profile: Json | None = None,
        inlet: bool | None = None,
        downgrade: bool = False,
        progress: Progress = lambda share: None,
        drive: str | None = None,
        parts: Choices | None = None,
    ) -> Installed:
        """By default the board keeps its profile, its kind of drive and its optional `parts`.

        A new board gets the inlet barometer, unless that is the one sensor that does not answer.
        """
        with self._connection():
            old = self.find_firmware()
            if old:
                check_replaceable(old, downgrade)
                old.link.request("leave")
                self._hears(_PROMPT, 3)
            repl = Repl(self._port, self._name, self._timer)
            repl.enter()
            with _restarting_on_failure(repl):
                is_first = not repl.exists("/data/id")
                chosen, is_inlet_assumed = _choose_profile(repl, profile, inlet, drive, parts)
                update = Update(repl, bundle.board_files(chosen) | _someone_elses_program(repl))
                update.stage(progress, old_firmware_works=bool(old))
                update.commit()
            sampler = self._await_firmware(chosen)
        installed = _set_up(sampler, old, update, is_first)
        if is_inlet_assumed and list(sampler.status().sensor_faults.items()) == _ONLY_NO_INLET:
            return self._without_inlet(installed)
        return installed

    def _without_inlet(self, installed: Installed) -> Installed:
        warnings = [each for each in installed.warnings if each != _SEE_DOCTOR]
        warnings.append(
            "The inlet barometer does not answer, so the board is set up without it. If there is "
            "one, check its wires and its SDO pin, then use `hivol install --inlet`."
        )
        return replace(
            installed, inlet=False, warnings=warnings + self.install(None, False).warnings
        )

    def _connect(self) -> Sampler:
        return Sampler(Link(self._port, self._name, self._timer))

    def _hears(self, text: bytes, within_s: float) -> bool:
        heard, deadline = b"", self._timer.monotonic() + within_s
        while not heard.endswith(text) and self._timer.monotonic() < deadline:
            heard = heard[-len(text) :] + self._port.read(1)
        return heard.endswith(text)

    def _await_firmware(self, profile: Json) -> Sampler:
        self._hears(b"rst:", 5)  # the ROM's first words
        deadline = self._timer.monotonic() + _BOOT_S
        while self._timer.monotonic() < deadline:
            with contextlib.suppress(LinkError):
                sampler = self._connect()
                if (sampler.info.firmware, sampler.info.profile["pins"]) == (
                    __version__,
                    profile["pins"],
                ):
                    return sampler
                break
        raise LinkError(
            f"The files are on {self._name}, but the new firmware does not answer. Press the "
            "board's reset button (EN or RST), then use `hivol install` again."
        )

    @contextlib.contextmanager
    def _connection(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise LinkError(
                f"The connection to {self._name} broke ({error}). The board keeps its data and a "
                "whole firmware. Check the cable, and install again."
            ) from error


def check_replaceable(sampler: Sampler, downgrade: bool) -> None:
    check_free(sampler, TAKES_S)
    if _version(sampler.info.firmware) > _version(__version__) and not downgrade:
        raise HivolError(
            f"The board's firmware, {sampler.info.firmware}, is newer than this hivol, "
            f"{__version__}. Update hivol, or give --downgrade."
        )


def _version(text: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", text)[:3]]


@contextlib.contextmanager
def _restarting_on_failure(repl: Repl) -> Iterator[None]:
    """If the board cannot be told, its watchdog restarts it."""
    try:
        yield
    except HivolError as error:
        if not isinstance(error, LinkError):
            repl.launch("machine.reset()")
        raise


def _choose_profile(
    repl: Repl, given: Json | None, inlet: bool | None, drive: str | None, parts: Choices | None
) -> tuple[Json, bool]:
    """And whether it has the inlet barometer only because that is a standard part."""
    chip, kept = _chip(repl), _kept_profile(repl)
    if given is None:
        try:
            usual = profiles.usual_profile(chip)
            given = usual if kept is None else profiles.check_profile(kept, "The board's profile")
        except InputError as error:
            raise InputError(f"{error} Or name another with --board.") from error
    if given["chip"] != chip.name:
        raise InputError(
            f"The profile {given['name']} is for an {CHIPS[given['chip']].title}, and this board "
            f"has an {chip.title}. Use --board {profiles.usual_profile(chip)['name']}, or your own."
        )
    is_assumed = kept is None and inlet is None and profiles.is_shipped(given) and "dp" in given
    return as_before(given, kept or {}, is_assumed or inlet, drive, parts), is_assumed


def as_before(
    given: Json, before: Json, inlet: bool | None, drive: str | None, parts: Choices | None = None
) -> Json:
    """What neither an option nor the user's own profile says stays as the board had it."""
    if inlet is None and "inlet" in before:
        inlet = True
    is_shipped = profiles.is_shipped(given)
    if drive is None and is_shipped and _kind(before) == _kind(given):
        drive = drive_kind(before)
    chosen = dict.fromkeys(fitted_parts(before) if is_shipped else (), True)
    chosen |= {
        part: is_fitted for part, is_fitted in (parts or {}).items() if is_fitted is not None
    }
    return profiles.with_parts(
        profiles.with_drive(profiles.with_inlet(given, inlet), drive), **chosen
    )


def _kind(profile: Json) -> str | None:
    """Of sampler. A board's own profile may be damaged."""
    with contextlib.suppress(KeyError, TypeError):
        return Build.from_profile(profile).sampler
    return None


def _chip(repl: Repl) -> Chip:
    machine, mpy = repl.evaluate("os.uname().machine, getattr(sys.implementation, '_mpy', 0)")
    name = machine.split()[-1].lower().replace("-", "")
    if name not in CHIPS:
        raise HivolError(f"This board is a {machine!r}. hivol needs an ESP32 or an ESP32-S3.")
    if mpy & 0xFF != _MPY_VERSION:
        raise HivolError(
            "This board's MicroPython cannot load hivol's compiled files. "
            "Replace it with `hivol flash`, which keeps the board's data."
        )
    return CHIPS[name]


def _kept_profile(repl: Repl) -> Json | None:
    if not repl.exists("/profile.json"):
        return None
    with contextlib.suppress(ValueError):
        if isinstance(kept := json.loads(repl.read("/profile.json")), dict):
            return kept
    return {}  # which is refused: to guess the wiring could start the blower


def _someone_elses_program(repl: Repl) -> dict[str, bytes]:
    """A first install keeps the two scripts that it replaces, under other names."""
    if repl.exists("/profile.json") or repl.exists("/lib/hivol_firmware"):
        return {}
    if not repl.exists("/main.py") or b"hivol_firmware" in repl.read("/main.py"):
        return {}
    return {
        f"{path}.old": repl.read(path) for path in ("/boot.py", "/main.py") if repl.exists(path)
    }


def _set_up(sampler: Sampler, old: Sampler | None, update: Update, is_first: bool) -> Installed:
    ahead_s = sampler.status().clock_ahead_s or 0
    sampler.set_clock()
    if is_first:
        sampler.configure(utc_offset_h=times.pc_standard_offset_h())
    changes, status = update.changes, sampler.status()
    warnings = [
        f"The board's own {path[1:-4]} is kept there as {path[1:]}."
        for path in changes.copied
        if path.endswith(".old")
    ]
    if old and abs(ahead_s) > CLOCK_LIMIT_S:
        off = f"{times.span(abs(ahead_s))} {'ahead of' if ahead_s > 0 else 'behind'}"
        warnings.append(f"The board's clock was {off} this computer's. Its runs keep those times.")
    warnings += filter(None, [misfit(sampler.settings(), sampler.info.profile)])
    has_clock_fault = any("clock" in warning for warning in status.warnings)
    if status.sensor_faults or has_clock_fault or display_fault(sampler.link.request("status")):
        warnings.append(_SEE_DOCTOR)
    return Installed(
        sampler=sampler.info.serial,
        board=sampler.info.profile["name"],
        inlet="inlet" in sampler.info.profile,
        firmware=sampler.info.firmware,
        previous_firmware=old.info.firmware if old else None,
        utc_offset_h=float(sampler.settings()["utc_offset_h"]),
        copied=changes.copied,
        unchanged=changes.unchanged,
        removed=changes.removed,
        warnings=warnings,
        drive=status.drive,
        parts=fitted_parts(sampler.info.profile),
    )
