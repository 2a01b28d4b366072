"""Where an error was raised, in the names and lines of the source."""

import io
import sys

from tauheat_fw.files import data_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Frame = tuple[str, int, str]  # file, line and function

# Only the compact build has this file. Each of its files has a row with `@` and its name, and then
# a row for each function: its first line there, its source file (empty if as in the row before),
# its name, and the line in the source that each of its lines came from, as steps from 0.
MAP = "source-map.txt"
_MOST_FRAMES = 4


def place(error: BaseException) -> str:
    """Like "tauheat_fw/device.py, line 95, in step; from ...", the innermost call first."""
    found = []
    for frame in reversed(_frames(error)):
        source = _in_source(frame) if "tauheat_" in frame[0] else None
        if source:
            found.append("%s, line %d, in %s" % source)
        if len(found) == _MOST_FRAMES:
            break
    return "; from ".join(found)


def _in_source(frame: "Frame") -> "Frame | None":
    """None for code that the compact build has added."""
    file, line, function = frame
    if file.endswith(".py"):
        return file[file.rindex("tauheat_") :], line, function
    try:
        return _mapped(file, line)
    except OSError:  # the build's own names are better than none
        return frame


def _mapped(file: str, line: int) -> "Frame | None":
    inside, path = False, ""
    with open(data_path(MAP)) as rows:
        for row in rows:
            if row[0] == "@":
                inside = row[1:-1] == file
            elif inside:
                first, named, function, steps = row.split(" ", 3)
                path, lines = named or path, steps.split()
                if 0 <= line - int(first) < len(lines):
                    return path, sum(map(int, lines[: line - int(first) + 1])), function
    return None


def _frames(error: "Any") -> "list[Frame]":
    """The outermost first. MicroPython gives a traceback only as text."""
    text = io.StringIO()
    if hasattr(sys, "print_exception"):
        sys.print_exception(error, text)
    else:
        import traceback  # type: ignore[import-not-found]  # CPython's

        traceback.print_exception(type(error), error, error.__traceback__, None, text, False)
    frames = []
    for row in text.getvalue().split("\n"):
        if row.startswith('  File "'):
            file, _, rest = row[8:].partition('", line ')
            line, _, function = rest.partition(", in ")
            frames.append((file, int(line or 0), function))
    return frames
