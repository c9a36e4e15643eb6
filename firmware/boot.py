"""Runs first after every reset. Outputs can keep their level through one, so switch them off."""

import micropython

micropython.kbd_intr(-1)  # a Ctrl-C here would skip main.py, and leave a sample unfinished

from hivol_firmware.wiring import load_profile, make_outputs  # noqa: E402

make_outputs(load_profile())
