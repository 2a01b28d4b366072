"""Signed updates over the air. docs/updates.md describes them."""
