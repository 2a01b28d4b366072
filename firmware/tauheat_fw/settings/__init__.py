"""The settings as the other parts see them, and the means to read one section of them."""
