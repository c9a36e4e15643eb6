"""The code that a steady sample does not need. Each module is imported where it is first used.

MicroPython holds all imported code in its heap, and an ESP32 has little. Importing takes the chip
over half a second, so these stay loaded while the board is idle or on the bench.
"""

import sys

MODULES = (
    "hivol_firmware.startup",
    "hivol_firmware.store.opening",
    "hivol_firmware.store.room",
    "hivol_firmware.store.summaries",
    "hivol_firmware.sensing.zeroing",
    "hivol_firmware.control.bench",
    "hivol_firmware.run.closing",
    "hivol_firmware.run.launch",
    "hivol_firmware.run.outages",
    "hivol_firmware.run.recovery",
    "hivol_firmware.run.scheduler",
    "hivol_firmware.link.changes",
    "hivol_firmware.link.table",
    "hivol_firmware.link.tuning",
    "hivol_shared.plan",
    "hivol_shared.settings",
)


def forget(names: "tuple[str, ...] | list[str]" = MODULES) -> None:
    for name in names:
        if name in sys.modules:
            del sys.modules[name]
            package, module = name.rsplit(".", 1)
            delattr(sys.modules[package], module)
