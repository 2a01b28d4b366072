"""What the board asks of the world, and what the world can order. Both sides import this.

A call is five integers and then its bytes: kind, milliseconds since the start, two arguments, and
the count of bytes. An answer is six and then its bytes; see `RESULT` and the names beside it.
"""

WAIT, SENSE, PIN, RESET, GROWN, FLAW, KEEP_RTC = range(7)
OPEN, CONNECT, LISTEN, ACCEPT, PEEK, TAKE, WRITE, CLOSE = range(7, 15)

# READABLE and WRITABLE have a bit for each socket. Neither changes before WAKE_MS.
RESULT, READABLE, WRITABLE, WAKE_MS, ORDER, SIZE = range(6)
MOST_BYTES = 1460
AGAIN = -11  # a result that is negative is an error's number

# The answer to WAIT may hold an order. For a shortage, its result is the bytes to leave free.
PANIC, HANG, FILL_HEAP, FILL_ROOM, FREE_HEAP = range(1, 6)
RESETS = ("asked for", "watchdog", "panic")

# The places at which a broken release asks whether its flaw strikes, and the answers.
AT_START, AT_STEP, AT_PLAN, AT_DEMAND, AT_PERMIT = range(5)
SOUND, RAISES, HANGS, WITHHOLDS = range(4)
