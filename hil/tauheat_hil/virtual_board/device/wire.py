"""The messages between the rig and `lockstep`. Both ends import this one file."""

# Kind; milliseconds since the last step, or the size of the text that follows; Unix time; and
# two temperatures, NaN for a sensor that does not answer.
ORDER = "<BIqff"
STEP = 0
STEP_OFFERING_TIME = 1
STEP_SETTING_TIME = 2
CALL = 3  # JSON: a method of the device and its arguments, called before the next step
ASK = 4  # "status" or "heap"

# The relay; the estimate, or NaN; and the size of the text that follows: the mode, then faults.
REPLY = "<BfI"
