"""Reading a controller. One that is running answers by itself, and is not disturbed."""

import json
import time
from typing import Any

from tauheat import TauheatError
from tauheat_hil.flashing import remote
from tauheat_hil.flashing.link import PATIENCE_S, BoardError, Link, connect

# The protocol of tauheat_fw/console.py.
STATUS, LOG, SETUP, CHECK = "#status", "#log", "#setup", "#check"
_ANSWER, _FORMAT = "#tauheat", "1"
_ASK_EVERY_S = 1.0
_REPL_PROMPT = ">>>"


def read_status(port: str) -> dict[str, Any]:
    return dict(_read(port, STATUS, "status"))


def read_log(port: str) -> list[str]:
    return list(_read(port, LOG, "log_lines"))


def fetch_status(host: str) -> dict[str, Any]:
    status = remote.request(host, "status")
    if not (isinstance(status, dict) and {"format", "faults", "sensors_c"} <= status.keys()):
        raise remote.not_a_controller(host)
    if str(status["format"]) != _FORMAT:
        raise TauheatError(f"{host}: the firmware is newer than this Tauheat; update it")
    return status


def fetch_log(host: str) -> list[str]:
    lines = remote.request(host, "log")
    if not isinstance(lines, list):
        raise remote.not_a_controller(host)
    return [str(line) for line in lines]


def ask(link: Link, question: str, wait_s: float, repeat: bool = True) -> Any:
    """The running firmware's answer, or None. `repeat` allows for a board that is starting."""
    deadline_s = time.monotonic() + wait_s
    while time.monotonic() < deadline_s:
        link.send(question)
        while (line := link.read_line(_ASK_EVERY_S if repeat else wait_s)) is not None:
            if line.startswith(_REPL_PROMPT + " " + question):
                return None
            if (answer := _answer(link, line, question.split()[0])) is not None:
                return answer
            if time.monotonic() >= deadline_s:
                break
        if not repeat:
            break
    return None


def ask_stopped(link: Link, function: str) -> Any:
    """Ask at the REPL instead, where firmware that could not start still knows why."""
    link.stop(fresh=False)
    try:
        link.run("import json\nfrom tauheat_fw import app")
    except BoardError as error:
        raise TauheatError(
            f"{link.port}: the board has no working Tauheat firmware; run `tauheat flash`"
        ) from error
    return json.loads(link.run(f"print(json.dumps(app.{function}()))"))


def _read(port: str, question: str, function: str) -> Any:
    with connect(port) as link:
        answer = ask(link, question, PATIENCE_S)
        return ask_stopped(link, function) if answer is None else answer


def _answer(link: Link, line: str, question: str) -> Any:
    words = line.split(" ", 3)
    if len(words) < 4 or words[0] != _ANSWER:
        return None
    if words[1] != _FORMAT:
        raise TauheatError(f"{link.port}: the firmware is newer than this Tauheat; update it")
    try:
        return json.loads(words[3]) if words[2] == question else None
    except ValueError:  # noise on the line
        return None
