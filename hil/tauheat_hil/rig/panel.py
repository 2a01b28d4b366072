"""The sensor heights of simulated homes, as shares of the tank's height from the bottom."""

TWO_SENSORS = (0.2, 0.75)
ONE_SENSOR = (0.4,)
