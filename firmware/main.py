"""Starts the sampler."""

import micropython

micropython.kbd_intr(-1)  # the link decides when a Ctrl-C may stop the firmware

from hivol_firmware.supervisor import supervise  # noqa: E402

supervise()
