"""From readings and prices to a relay state, with safety last. No pins, clocks or flash."""
