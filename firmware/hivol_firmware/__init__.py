"""The sampler's firmware. docs/architecture.md has its folders, and follows the data."""
