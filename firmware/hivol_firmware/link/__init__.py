"""The board's end of the link to the host. docs/formats/link.md describes it."""
