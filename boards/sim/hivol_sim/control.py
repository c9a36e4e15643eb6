"""Takes orders from the process that started this one, as JSON, and answers each with a line.

Time stands still between orders, so a run depends on its seed and on nothing else. The order
`run` carries the bytes that the host sends down the serial line, and is answered, with the bytes
that came back, once the time has passed.
"""

import json
import sys
from binascii import hexlify, unhexlify

from hivol_sim.loader import Loader
from hivol_sim.processor import Processor, live_heap
from hivol_sim.truth import Truth
from hivol_sim.world import POWER_ON, World

_STDIN, _STDOUT = sys.stdin, sys.stdout
_LENGTH_DIGITS = 9
_BALLAST = "/ballast"


def _receive() -> tuple[str, dict]:
    """An order follows its length, because MicroPython would read a line byte by byte."""
    length = _STDIN.read(_LENGTH_DIGITS)
    if not length:
        raise SystemExit
    return json.loads(_STDIN.read(int(length)))


def _answer(document: dict | None) -> None:
    try:
        _STDOUT.write(json.dumps(document or {}) + "\n")
    except OSError:  # whoever gave the orders has gone, and the firmware must not catch this
        raise SystemExit
    if hasattr(_STDOUT, "flush"):
        try:
            _STDOUT.flush()
        except OSError:  # MicroPython does not buffer, and cannot sync a pipe
            pass


class Control:
    """Each public method but `start` is an order."""

    def __init__(self, setup: dict) -> None:
        self._world = World(setup, self._on_output)
        self._processor = Processor(self._world, setup, self._alert)
        self._loader = Loader(self._world, self._processor.files)
        self._wake_on_output = False
        self._snapshot = b""

    def start(self, files: dict[str, str]) -> None:
        self._loader.replace_firmware(files)
        self._alert()
        self._processor.run_for_ever()

    def interpreter(self) -> dict:
        version = ".".join(str(part) for part in sys.implementation.version[:3])
        return {"name": sys.implementation.name, "version": version}

    def stage(self, name: str, factor: float, at_us: int, for_us: int | None) -> None:
        self._world.stage(name, factor, at_us, for_us)

    def clear(self, name: str) -> None:
        self._world.clear(name)

    def calm(self) -> None:
        self._world.calm()

    def weather(self, rows: list[list[float]], start_us: int) -> None:
        self._world.sampler.set_weather(rows, start_us)

    def fit_filter(self, start_pa: float, end_pa: float, start_us: int, for_us: int) -> None:
        self._world.sampler.fit_filter(start_pa, end_pa, start_us, for_us)

    def fit_orifice(self, plate_pa: float = 0.0) -> None:
        self._world.sampler.fit_orifice(plate_pa)

    def fit_plug(self) -> None:
        self._world.sampler.fit_plug()

    def zero_truth(self, of_actual: bool = False) -> None:
        world = self._world
        world.sampler.truth = Truth(of_actual)
        world.flash.erases = world.longest_gap_us = world.sampler.drive.starts = 0

    def truth(self) -> dict:
        sampler = self._world.sampler
        report = sampler.truth.report()
        return dict(report, valve_moves=sampler.drive.starts, blower_on_at_end=sampler.relay)

    def look(self) -> dict:
        world, sampler = self._world, self._world.sampler
        return {
            "flow_std_m3_min": sampler.duct.flow,
            "flow_actual_m3_min": sampler.duct.flow / sampler.duct.air.to_standard,
            "choked": getattr(sampler.duct, "is_choked", None),
            "dp_pa": sampler.duct.dp_pa,
            "filter_drop_pa": sampler.duct.upstream_pa,
            "manometer_pa": sampler.manometer_pa,
            "valve": sampler.drive.position,
            "speed": sampler.drive.speed,
            "blower": sampler.relay,
            "led": world.led,
            "powered": "power_cut" not in world.faults,
            "at_prompt": self._processor.at_prompt,
            "boots": world.boots,
            "erases": world.flash.erases,
            "flash_operations": world.flash.operations,
            "longest_gap_s": world.longest_gap_us / 1e6,
        }

    def screen(self) -> dict:
        return self._world.display.look()

    def rs485(self, hex: str) -> dict:
        """Send these bytes as the logger, and take what the board has said."""
        self._world.rs485.send(unhexlify(hex))
        return self._world.rs485.collect()

    def heap(self) -> dict:
        return {"bytes": live_heap() - self._processor.heap_before_boot}

    def cut_at(self, operation: int | None, tears: bool) -> None:
        """Cut the power at that flash write or erase from now, before it or in the middle."""
        flash = self._world.flash
        flash.cut_at = operation and flash.operations + operation
        flash.cut_tears = tears

    def keep_flash(self) -> None:
        self._snapshot = bytes(self._world.flash.content)

    def restore_flash(self) -> None:
        self._world.reset(POWER_ON)
        self._world.flash.put(0, self._snapshot)

    def take_unread(self) -> dict:
        """What the host typed ahead, which is for the real prompt."""
        return {"hex": hexlify(self._world.console.take_unread()).decode()}

    def set_pin(self, number: int, level: int) -> None:
        if number == self._world.profile["pins"]["blower"]:
            self._world.switch_relay(bool(level))

    def arm_watchdog(self, timeout_ms: int) -> None:
        self._world.arm_watchdog(timeout_ms * 1000)

    def reset(self, cause: int) -> None:
        self._world.reset(cause)

    def reload_flash(self) -> None:
        """Someone else has had the flash's file, while the processor was halted."""
        self._world.flash.reload()
        self._processor.has_lent_flash = False

    def fill_flash(self, free_blocks: int | None) -> None:
        """With a file that leaves about so much room. None empties that file again."""
        self.write_files({_BALLAST: ""})
        if free_blocks is not None:
            blocks = self._processor.files.functions["statvfs"]("/")[3] - free_blocks
            self._world.clock.halted = False
            self._loader.write({_BALLAST: "00" * 4088}, times=blocks)  # littlefs takes 8 bytes
            self._world.reset(POWER_ON)

    def read_file(self, path: str) -> dict:
        with open(path, "rb") as file:
            return {"hex": hexlify(file.read()).decode()}

    def write_files(self, files: dict[str, str]) -> None:
        """Behind the firmware's back, which then restarts."""
        self._world.clock.halted = False
        self._loader.write(files)
        self._world.reset(POWER_ON)

    def _on_output(self) -> None:
        if self._wake_on_output:
            self._alert()

    def _alert(self) -> None:
        self._world.clock.set_alarm("orders", self._world.clock.now, self._take_orders)

    def _report(self) -> None:
        """In a call of its own, so that `heap` does not count this copy of the board's output."""
        world = self._world
        output = hexlify(world.console.collect()).decode()
        answer = {"now_us": world.clock.now, "hex": output, "unix_s": world.rtc.unix_s()}
        _answer(dict(answer, lent=self._processor.has_lent_flash, halted=world.clock.halted))

    def _take_orders(self) -> None:
        world = self._world
        world.sampler.catch_up()
        self._report()
        while True:
            name, arguments = _receive()
            if name == "run":
                break
            try:
                _answer(getattr(self, name)(**arguments))
            except Exception as error:  # we are deep in the firmware, which must not catch this
                _answer({"error": f"{name}: {error!r}"})
        world.console.send(unhexlify(arguments["hex"]))
        self._wake_on_output = arguments["wake"]
        world.clock.set_alarm("orders", arguments["until_us"], self._take_orders)


def main() -> None:
    _, setup = _receive()
    Control(setup).start(setup.pop("files"))
