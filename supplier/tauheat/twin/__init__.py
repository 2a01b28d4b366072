"""Pricing real fleets against a twin: layered tanks and learning controllers, from statistics."""
