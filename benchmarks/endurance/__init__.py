"""The whole firmware in a capped heap, among real peers, for as long as one likes."""
