"""Code that a steady sample does not need. It is imported where it is used, and then forgotten.

MicroPython holds all imported code in its heap, and an ESP32 has little.
"""

import sys

_resident: set[str] = set()


def mark_resident() -> None:
    """What has been imported so far stays."""
    _resident.update(sys.modules)


def forget() -> None:
    """An object that is still in use, such as the bench, keeps its own code alive."""
    if len(sys.modules) == len(_resident):
        return
    for name in sorted(set(sys.modules) - _resident, reverse=True):
        if name.startswith("hivol_"):
            del sys.modules[name]
            package, module = name.rsplit(".", 1)
            delattr(sys.modules[package], module)
