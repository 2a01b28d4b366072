"""Thousands of simulated homes on the firmware's own decisions, to try a supplier's prices on."""
