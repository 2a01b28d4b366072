"""Fitting a fleet's statistics to its metered load."""
