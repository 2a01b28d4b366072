"""What a fleet would gain in a year, from simulated weeks."""
