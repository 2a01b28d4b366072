"""Answers on the serial line, so that reading a device does not stop it.

A question is a Python comment, which does no harm if the REPL gets it instead.
"""

import asyncio
import json
import sys

from tauheat_fw import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.device import Device

STATUS = "#status"
LOG = "#log"
ANSWER = "#tauheat 1 "  # with the format's version; then the question, a space, and JSON
_LONGEST_QUESTION = 48


async def run(device: "Device") -> None:
    stdin: "Any" = sys.stdin
    reader = asyncio.StreamReader(stdin.buffer)
    line = b""
    while True:
        key = await reader.read(1)
        if not key:
            return
        if key == b"#":  # whatever came before it is noise
            line = key
            continue
        if key not in b"\r\n":
            line = (line + key)[-_LONGEST_QUESTION:]
            continue
        if line == STATUS.encode():
            _answer(STATUS, device.status())
        elif line == LOG.encode():
            _answer(LOG, device.log.lines())
        elif line == b"#setup" or line.startswith(b"#check "):
            question = line[:6].decode()
            _answer(
                question, overlay.call("tauheat_fw.commissioning.cable", "answer", device, line)
            )
        line = b""


def _answer(question: str, value: object) -> None:
    stdout: "Any" = sys.stdout
    print(ANSWER + question, end=" ")
    json.dump(value, stdout)  # piece by piece, to spare the heap
    print()
