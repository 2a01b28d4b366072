"""The home around the heater: solar surplus, tariffs, a peak limit and hot water at set times.

docs/home.md describes these features. Their section of the settings is called `home`.
"""
