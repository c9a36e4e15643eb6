"""The simulated board, from the host's side. docs/simulator.md describes it."""
