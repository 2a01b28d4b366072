"""What the heater did and cost, for the page."""
