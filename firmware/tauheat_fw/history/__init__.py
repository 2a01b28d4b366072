"""What the heater did and cost, for the page. All of it is overlays: only a record stays loaded."""
