"""The soak test's side of the virtual board. It runs under MicroPython."""
