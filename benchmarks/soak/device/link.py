"""The pipes to the world. A call takes no heap, so it works in any shortage."""

# mypy: ignore-errors

import sys
from array import array

import calls

board = None
answer = array("i", [0] * 6)
received = bytearray(calls.MOST_BYTES)
_call = array("i", [0] * 5)
_calls = open(int(sys.argv[1]), "wb")  # noqa: SIM115 - both last as long as the process
_answers = open(int(sys.argv[2]), "rb")  # noqa: SIM115


def call(kind, first=0, second=0, data=b""):
    _call[0] = kind
    _call[1] = board.now_ms()
    _call[2] = first
    _call[3] = second
    _call[4] = len(data)
    _calls.write(_call)
    if data:
        _calls.write(data)
    if not _answers.readinto(answer):
        sys.exit()  # the world was killed
    if answer[calls.SIZE]:
        _answers.readinto(received, answer[calls.SIZE])
    return answer[calls.RESULT]
