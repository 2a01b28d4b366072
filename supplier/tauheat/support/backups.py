"""Copies of the files that an output replaces."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from tauheat.support.atomic import write_file, write_files
from tauheat.support.errors import TauheatError

REPLACED_FOLDER = "replaced"


def replace_file(path: Path, content: str | bytes) -> Path | None:
    """Write a file, and keep one of other content as NAME.replaced-N.EXT. Returns that copy."""
    old, copy = _content(path), None
    if old and old != _encoded(content):
        names = (path.with_stem(f"{path.stem}.replaced-{number}") for number in count(1))
        copy = next(name for name in names if not name.exists() or _content(name) == old)
        write_file(copy, old)
    write_file(path, content)
    return copy


def replace_files(
    folder: Path, contents: Mapping[str, str | bytes], family: Iterable[str]
) -> Path | None:
    """Write files into a folder, and remove the others of their `family` of names.

    If that would lose anything, all the old ones are kept in replaced/N, which is returned.
    """
    names = dict.fromkeys([*family, *contents])
    old = {name: found for name in names if (found := _content(folder / name))}
    copy, is_new = None, False
    if any(_encoded(contents.get(name, b"")) != found for name, found in old.items()):
        for number in count(1):
            copy = folder / REPLACED_FOLDER / str(number)
            is_new = not copy.exists()
            if is_new or all(_content(copy / name) == old.get(name) for name in names):
                write_files(copy, old)
                break
    try:
        write_files(folder, contents)
    except TauheatError:
        if copy and is_new and all(_content(folder / name) == old[name] for name in old):
            _discard(copy, old)
        raise
    for name in old.keys() - contents.keys():
        (folder / name).unlink(missing_ok=True)
    return copy


def _discard(copy: Path, names: Iterable[str]) -> None:
    with suppress(OSError):
        for name in names:
            (copy / name).unlink()
        copy.rmdir()
        copy.parent.rmdir()


def _content(path: Path) -> bytes | None:
    try:
        return path.read_bytes() if path.is_file() else None
    except OSError as error:
        raise TauheatError(f"{path}: cannot keep a copy of it: {error.strerror}") from error


def _encoded(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content
