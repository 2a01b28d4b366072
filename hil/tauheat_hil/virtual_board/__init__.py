"""The virtual board in real time, behind a serial port that mpremote takes for an ESP32's."""
