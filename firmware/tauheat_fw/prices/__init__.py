"""Where prices come from: one file for each source. `sources` lists them."""
