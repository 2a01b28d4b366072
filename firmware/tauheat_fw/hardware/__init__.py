"""The platform of an ESP32. Only this package, `app` and `update.loader` know the chip."""
