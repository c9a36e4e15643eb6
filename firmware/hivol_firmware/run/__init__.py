"""A run, from its launch to its summary. `run` has its states, and `duty` is the way in."""
