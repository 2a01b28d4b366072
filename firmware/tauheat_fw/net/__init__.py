"""Transport: names, connections, HTTP, MQTT and time, over whatever link the platform supplies.

The network is assumed broken: nothing here blocks, and every wait has a limit.
"""
