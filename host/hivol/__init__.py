"""Calibrate, run and read a high-volume air sampler. docs/python.md is the guide to the library."""

from hivol_shared import __version__

__all__ = ["__version__"]
