"""The bridge's protocol: one JSON line in and one out for each step. docs/rig.md defines it."""

import json
import math
from collections.abc import Callable, Iterator
from typing import IO, Any

from tauheat import InputError
from tauheat_fw.clock import EARLIEST_S, LATEST_S
from tauheat_hil.rig.feed import PriceFeed
from tauheat_hil.rig.tariff import RetailTariff
from tauheat_hil.virtual_board.stepped import MAX_STEP_S, Board, Reply, is_jump

MAX_LINE_BYTES = 4096
_FAR_OUT_C = 1000.0
_FAR_OUT_W = 1e9


def serve(
    board: Board,
    tariff: RetailTariff,
    sensors: int,
    lines: IO[bytes],
    replies: IO[str],
    warn: Callable[[str], None],
) -> int:
    """Answer every line until the input ends, and return the number of bad ones.

    A bad line is answered with the relay off and an `error`. The firmware never sees it.
    """
    feed = PriceFeed(tariff, board)
    last_s: float | None = None
    jumped = False
    bad_lines = 0
    for number, line in _numbered(lines):
        try:
            time_s, sensors_c, grid_w = _parse(line, sensors)
        except InputError as error:
            bad_lines += 1
            warn(f"Error: standard input, line {number}: {error}")
            answer = _answer(Reply(False, None, "off")) | {"error": f"line {number}: {error}"}
        else:
            doubted = not jumped  # the device follows a jump from the line after it
            jumped = last_s is not None and is_jump(time_s - last_s)
            if last_s is not None and jumped:
                warn(
                    f"Warning: standard input, line {number}: time moved by {time_s - last_s:.0f} "
                    f"s, where steps are 1 to {MAX_STEP_S} s; taken as a jump of the clock"
                )
            if not (jumped and doubted):
                feed.update(int(time_s))
            if grid_w is not None:
                board.call("set_grid_w", grid_w)
            answer, last_s = _answer(board.step(time_s, sensors_c)), time_s
        replies.write(json.dumps(answer) + "\n")
        replies.flush()
    return bad_lines


def _numbered(lines: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    """Lines that are not blank. An endless one is cut short, and the rest of it dropped."""
    number = 0
    while line := lines.readline(MAX_LINE_BYTES + 1):
        number += 1
        rest = line
        while len(rest) > MAX_LINE_BYTES and not rest.endswith(b"\n"):
            rest = lines.readline(MAX_LINE_BYTES + 1)
        if line.strip():
            yield number, line


def _parse(line: bytes, sensors: int) -> tuple[float, list[float | None], float | None]:
    if len(line) > MAX_LINE_BYTES:
        raise InputError(f"longer than {MAX_LINE_BYTES} bytes")
    try:
        step = json.loads(line.decode("utf-8-sig"))
    except (ValueError, RecursionError):
        step = None
    if not isinstance(step, dict):
        raise InputError('not a JSON object like {"time": 1736150400, "sensors_c": [48.5, 57.0]}')
    time_s: Any = step.get("time")
    if type(time_s) not in (int, float) or not EARLIEST_S <= time_s < LATEST_S:
        raise InputError('"time" must be Unix seconds, in the years 2001 to 2099')
    readings = step.get("sensors_c")
    if not isinstance(readings, list) or len(readings) != sensors:
        raise InputError(f'"sensors_c" must be a list of {sensors}, one for each sensor height')
    if any(value is not None and type(value) not in (int, float) for value in readings):
        raise InputError('"sensors_c" may hold only numbers and null')
    grid_w = step.get("grid_w")
    if grid_w is not None and type(grid_w) not in (int, float):
        raise InputError('"grid_w" must be a number of watts, or null')
    return time_s, [_reading(value, _FAR_OUT_C) for value in readings], _reading(grid_w, _FAR_OUT_W)


def _reading(value: float | None, far_out: float) -> float | None:
    """NaN, infinity and the like are what a broken sensor gives: no answer."""
    return float(value) if value is not None and -far_out < value < far_out else None


def _answer(reply: Reply) -> dict[str, object]:
    known = reply.estimate_c is not None and math.isfinite(reply.estimate_c)
    estimate_c = round(reply.estimate_c or 0.0, 2) if known else None
    answer = {"relay": reply.relay, "estimate_c": estimate_c, "mode": reply.mode}
    return {**answer, "faults": list(reply.faults)} if reply.faults else {**answer}
