"""Equations and formats that run unchanged on the board and the PC. No I/O, clock or hardware."""

__version__ = "0.7.1"
