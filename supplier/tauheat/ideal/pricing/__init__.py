"""Finding the prices under which a fleet follows a target."""
