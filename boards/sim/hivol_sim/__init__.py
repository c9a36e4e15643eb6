"""A simulated ESP32 and sampler, which runs on MicroPython around the unmodified firmware."""
