"""The terms of the problem: fleets, draws, series, days, tariffs, targets and error measures."""
