"""Reporting to the owner's own Home Assistant over MQTT, and taking its commands."""
