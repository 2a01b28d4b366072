"""A true world to try prices on: the rig's tanks and households under the firmware's own code."""
