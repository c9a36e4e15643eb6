"""The published methods, with their inputs checked. None of them needs a board."""
