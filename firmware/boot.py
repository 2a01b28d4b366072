# Runs before anything else, also when mpremote resets the board and main.py is left out.
# Updates over the air replace neither this file nor main.py, so both do as little as they can.
import json
import sys

try:
    with open("update.json") as file:
        record = json.load(file)
    if record["slot"]:
        sys.path.insert(0, record["slot"])
except Exception:
    record = None

from tauheat_fw.hardware.relay import force_off

force_off()

if record and record.get("phase") in ("armed", "trial"):
    try:
        __import__("tauheat_fw.update.loader", None, None, ("run",)).run(record)
    except Exception as error:  # main.py would be left out
        sys.print_exception(error)
    force_off()  # the release on trial may have left settings that did not name the pin
record = None
