"""Seeded days of trouble for the flashed firmware, which is judged from outside."""
