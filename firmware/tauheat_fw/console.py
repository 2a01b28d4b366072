"""Answers on the serial line, so that reading a device does not stop it.

A question is a Python comment, which does no harm if the REPL gets it instead.
"""

import asyncio
import json
import sys

from tauheat_fw.commissioning import check

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from tauheat_fw.commissioning.check import CheckedHeater

    class AskedHeater(CheckedHeater, Protocol):
        def status(self) -> dict[str, Any]: ...


STATUS = "#status"
LOG = "#log"
SETUP = "#setup"  # the chip, and the settings with their secrets blanked
CHECK = "#check"  # then [action, value], for the guided check
ANSWER = "#tauheat 1 "  # with the format's version; then the question, a space, and JSON
_LONGEST_QUESTION = 48


async def run(heater: "AskedHeater") -> None:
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
            _answer(STATUS, heater.status())
        elif line == LOG.encode():
            _answer(LOG, heater.report.log.lines())
        elif line == SETUP.encode():
            _answer(SETUP, _setup(heater))
        elif line.startswith(CHECK.encode() + b" "):
            _answer(CHECK, _check(heater, line[len(CHECK) :]))
        line = b""


def _setup(heater: "AskedHeater") -> "dict[str, Any]":
    document = heater.settings.document.copy()
    document["secrets"] = {key: "*" * len(text) for key, text in heater.settings.secrets.items()}
    return {"machine": getattr(sys.implementation, "_machine", ""), "settings": document}


def _check(heater: "AskedHeater", order: bytes) -> "dict[str, Any]":
    try:
        return check.command(heater, *json.loads(order))
    except (ValueError, TypeError) as error:
        return {"error": str(error)}


def _answer(question: str, value: object) -> None:
    stdout: "Any" = sys.stdout
    print(ANSWER + question, end=" ")
    json.dump(value, stdout)  # piece by piece, to spare the heap
    print()
