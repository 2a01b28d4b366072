"""The choices that settle what an export leaves open."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from tauheat.model.days import find_timezone
from tauheat.readers.series.labels import UNITS
from tauheat.readers.tables.columns import listed
from tauheat.readers.tables.table import quoted
from tauheat.support.errors import InputError

_OF_METERS = ("meter_column", "values", "files", "estimated", "gaps")
_CHOICES: dict[str, tuple[str, ...]] = {
    "stamps": ("start", "end"),
    "values": ("interval", "total"),
    "dates": ("day-first", "month-first"),
    "decimal": ("point", "comma"),
    "files": ("sum", "join"),
    "estimated": ("keep", "drop"),
    "gaps": ("sum", "scale", "drop"),
}


@dataclass(frozen=True)
class SeriesOptions:
    """The options of the `convert` commands. An empty one is found from the file."""

    time_column: Sequence[str] = ()
    value_column: Sequence[str] = ()
    meter_column: str = ""
    where: Sequence[str] = ()
    file_timezone: str = ""
    unit: str = ""
    stamps: str = ""
    values: str = ""
    dates: str = ""
    decimal: str = ""
    files: str = ""
    estimated: str = "keep"
    gaps: str = "sum"
    is_target: bool = False  # a schedule: no blanks, nothing negative

    @classmethod
    def checked(cls, given: Mapping[str, object], prices: bool = False) -> "SeriesOptions":
        """The unit of `prices` is left to their reader."""
        others = ("is_target", *(_OF_METERS if prices else ()))
        defaults = {field.name: field.default for field in fields(cls) if field.name not in others}
        choices = _CHOICES if prices else _CHOICES | {"unit": tuple(UNITS)}
        chosen: dict[str, Any] = {}
        for name, value in given.items():
            if name not in defaults:
                raise InputError(f"unknown option {quoted(name)}; there are {listed(defaults)}")
            if value is None or value == "":
                continue
            if defaults[name] == ():
                several = value if isinstance(value, list | tuple) else [value]
                chosen[name] = tuple(map(str, several))
            else:
                chosen[name] = _choice(name, str(value), choices.get(name, (str(value),)))
        options = cls(**chosen)
        if options.file_timezone:
            find_timezone(options.file_timezone)
        if wrong := [test for test in options.where if "=" not in test]:
            raise InputError(f"--where takes COLUMN=VALUE, not {quoted(wrong[0])}")
        return options


def _choice(name: str, value: str, choices: tuple[str, ...]) -> str:
    found = [choice for choice in choices if choice.lower() == value.lower()]
    if not found:
        raise InputError(f"--{name} takes {listed(choices)}, not {quoted(value)}")
    return found[0]
