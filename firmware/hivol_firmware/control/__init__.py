"""Moving the air: the drive, and holding and watching a flow with it."""
