"""The `hivol` program: thin commands over the library."""
