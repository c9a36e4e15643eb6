"""What the board knows of the world: the air, the time, and the flow through its meter."""
