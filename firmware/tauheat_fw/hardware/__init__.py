"""The relay, the sensors and the clocks."""
