"""Talking to a board over its link. `sampler` is the way in."""
