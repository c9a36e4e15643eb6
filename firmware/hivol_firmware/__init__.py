"""The sampler's firmware. `supervisor` starts it, and `app` is its loop."""
