"""The settings file: defaults for the commands' options. docs/settings.md describes it."""

import os
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any, cast

import click
from click.core import ParameterSource

from tauheat.cli.options import OwnOption
from tauheat.readers.tables.decoding import load
from tauheat.support.errors import InputError

FORMAT = 1
# Text copied from a web page has no-break spaces. Within quotation marks they stay.
_PASTED_SPACE = re.compile(r"""("[^"\n]*"|'[^'\n]*')|\u00a0""")
# An option's default is set aside when the command line has one that excludes it.
_RIVALS = {
    **dict.fromkeys(("market", "surplus"), ("target",)),
    **dict.fromkeys(("target", "base_load"), ("market", "surplus")),
    "rolling": ("previous",),
    "previous": ("rolling",),
}


def default_map(path: Path, context: click.Context) -> dict[str, Any]:
    """The file's values, in the form that click takes defaults in."""
    file = SettingsFile(path, context)
    defaults: dict[str, Any] = {}
    for name, command in _commands(context, context.invoked_subcommand or ""):
        own = defaults
        for word in name.split():
            own = own.setdefault(word, {})
        own.update(file.defaults(name, command))
    return defaults


class SettingsFile:
    """A file whose tables and keys are all known to the commands under `context`."""

    def __init__(self, path: Path, context: click.Context) -> None:
        self._path, self._context = path, context
        self._sections = dict(_sections(_parsed(path), ""))
        _refuse_unknown(path, self._sections, context)

    def defaults(self, name: str, command: click.Command) -> dict[str, Any]:
        options, found = _options(command), {}
        for section in sorted((s for s in self._sections if _covers(s, name)), key=len):
            for key, value in self._sections[section].items():
                option = options.get(_spelled(key))
                if option and (section or not isinstance(option, OwnOption)):
                    place = f"{self._path}: {_place(section, key)}"
                    found[str(option.name)] = _Setting(option, value, self._path.parent, place)
        return found

    def parse(self, name: str, words: list[str], **fallbacks: object) -> click.Context:
        """The options that a command would get from these words, this file and the fallbacks."""
        ((_, command),) = _commands(self._context, name)
        try:
            defaults = fallbacks | self.defaults(name, command)
            return command.make_context(name, words, default_map=defaults)
        except click.UsageError as error:
            raise InputError(f"{self._path}: [{name}]: {error.format_message()}") from error


def _parsed(path: Path) -> dict[str, Any]:
    try:
        settings = tomllib.loads(_PASTED_SPACE.sub(lambda found: found[1] or " ", load(path).text))
    except (ValueError, RecursionError) as error:
        hints = {
            "overwrite": '; a name is used twice. Beside market = ..., write ["market fetch"]',
            "Invalid value": "; text needs quotation marks, and numbers a decimal point",
            "scape": "; put a path with backslashes in single quotation marks",
            "hex value": "; put a path with backslashes in single quotation marks",
        }
        hint = next((hint for sign, hint in hints.items() if sign in str(error)), "")
        raise InputError(f"{path}: not valid TOML: {error}{hint}") from error
    if (found := settings.pop("format", FORMAT)) not in (FORMAT, str(FORMAT)):
        raise InputError(
            f"{path}: has format {found!r}, and this Tauheat reads format {FORMAT}; upgrade Tauheat"
        )
    return settings


def _sections(table: dict[str, Any], name: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """The values of each table, by the command that it is for; "" is for all."""
    yield name, {key: value for key, value in table.items() if not isinstance(value, dict)}
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _sections(value, f"{name} {key}".strip().lower())


def _commands(context: click.Context, section: str) -> Iterator[tuple[str, click.Command]]:
    """The commands that a section is for, imported one by one."""
    waiting: list[tuple[click.Group, str]] = [(cast(click.Group, context.command), "")]
    for group, parent in waiting:
        for word in group.list_commands(context):
            name = f"{parent} {word}".strip()
            wanted = _covers(section, name) or _covers(name, section)
            command = group.get_command(context, word) if wanted else None
            if isinstance(command, click.Group):
                waiting.append((command, name))
            elif command and _covers(section, name):
                yield name, command


def _options(command: click.Command) -> dict[str, click.Option]:
    """By their long names."""
    options = [param for param in command.params if isinstance(param, click.Option)]
    return {flag[2:]: option for option in options for flag in option.opts if flag[:2] == "--"}


def _refuse_unknown(
    path: Path, sections: dict[str, dict[str, Any]], context: click.Context
) -> None:
    def hint(word: str, known: list[str]) -> str:
        close = get_close_matches(word, known, 1)
        return f"; did you mean {close[0]}?" if close else f"; there are: {', '.join(known)}"

    for section, values in sections.items():
        if not any(_commands(context, section)):
            names = [name for name, _ in _commands(context, "")]
            raise InputError(f"{path}: [{section}] is no command{hint(section, names)}")
        for key in values:
            if not any(_spelled(key) in _options(one) for _, one in _commands(context, section)):
                flags = sorted(
                    {flag for _, c in _commands(context, section) for flag in _options(c)}
                )
                place = _place(section, key)
                raise InputError(f"{path}: {place} is no option{hint(_spelled(key), flags)}")


def _covers(section: str, command: str) -> bool:
    return command.split()[: len(section.split())] == section.split()


def _spelled(key: str) -> str:
    return key.strip().lower().replace("_", "-").removeprefix("--")


def _place(section: str, key: str) -> str:
    return f"{key!r} in [{section}]" if section else repr(key)


@dataclass(frozen=True)
class _Setting:
    """A value from the file. click calls it only if the command line has none."""

    option: click.Option
    value: object
    folder: Path
    place: str

    def __str__(self) -> str:
        return str(self.value)  # for --help

    def __call__(self) -> object:
        """The value as if it had been typed."""
        context, option = click.get_current_context(), self.option
        rivals = _RIVALS.get(option.name or "", ())
        if ParameterSource.COMMANDLINE in map(context.get_parameter_source, rivals):
            return False if option.is_flag else None
        words = list(map(str, self.value if isinstance(self.value, list) else [self.value]))
        if not all(words) or "\0" in "".join(words):
            raise InputError(f"{self.place}: the value is empty or unusable")
        if isinstance(option.type, click.Path):
            words = [str(self.folder / os.path.expanduser(word)) for word in words]
        typed = words if option.multiple or option.nargs != 1 else ",".join(words)
        try:
            option.type_cast_value(context, typed)
        except click.BadParameter as error:
            raise InputError(f"{self.place}: {error.message}") from error
        return typed
