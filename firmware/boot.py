"""Runs first after every reset. Outputs can keep their level through one, so switch them off."""

import micropython

micropython.kbd_intr(-1)  # a Ctrl-C here would skip main.py, and leave a sample unfinished

try:
    # Opening for writing has littlefs finish a rename that was cut. Until then it can hide a file.
    script = open("/update/apply.py", "r+")  # noqa: SIM115
except OSError:
    pass
else:  # an install was cut off, with all of its files on the board: see update.py
    with script:
        source = script.read()
    exec(source, {})

from hivol_firmware.wiring import load_profile, make_outputs  # noqa: E402

make_outputs(load_profile())
