"""What the board remembers, and the flash that holds it."""
