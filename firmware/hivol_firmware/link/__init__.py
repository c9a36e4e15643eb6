"""The board's end of the link to the host. docs/link.md describes it."""
