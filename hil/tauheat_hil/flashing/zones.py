"""Time zones in the form that a controller takes."""

from importlib.resources import files

from tauheat import InputError
from tauheat.model.days import find_timezone
from tauheat_core.localtime import Zone


def posix_rule(name: str) -> str:
    """The POSIX TZ rule that a zone follows from now on, from the last line of its TZif file."""
    path = files("tzdata").joinpath("zoneinfo", *find_timezone(name).key.split("/"))
    try:
        rule = path.read_bytes().rstrip(b"\n").rpartition(b"\n")[2].decode()
        Zone(rule)
    except (OSError, ValueError) as error:
        raise InputError(f"time zone {name!r} has no rule that a controller can follow") from error
    return rule
