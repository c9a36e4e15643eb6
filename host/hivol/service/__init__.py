"""Work at the sampler with its blower running: calibration, checks and diagnosis."""
