"""What a device keeps in flash."""
