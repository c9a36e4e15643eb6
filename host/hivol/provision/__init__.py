"""Putting MicroPython and the firmware on a board, as its profile describes it."""
