# Runs before anything else, also when mpremote resets the board and main.py is left out.
from tauheat_fw.hardware.relay import force_off

force_off()
