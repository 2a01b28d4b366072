"""The plant that controllers are tested on: a layered tank and the household that draws from it."""
