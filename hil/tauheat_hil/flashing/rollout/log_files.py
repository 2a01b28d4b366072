"""The lines of log files, plain or compressed, in bounded memory."""

import gzip
import io
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import cast

from tauheat import InputError
from tauheat.readers.tables.decoding import GZIP, SAMPLE_BYTES, text_blocks

MAX_LINE_CHARACTERS = 65_536


def log_files(paths: Iterable[Path]) -> list[Path]:
    """A folder stands for the files in it. A file that is named twice is read once."""
    found: dict[Path, Path] = {}
    for path in paths:
        try:
            inside = sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]
            found |= {file.resolve(): file for file in inside}
        except (OSError, RuntimeError) as error:  # the second is a loop of links
            raise InputError(f"{path}: cannot read: {error}") from error
        if not inside:
            raise InputError(f"{path}: the folder holds no file")
    return list(found.values())


def lines(path: Path) -> Iterator[str | None]:
    """None stands for a line that is too long."""
    start = ""
    for block in _blocks(path):
        *whole, start = (start + block).split("\n")
        start = start[: MAX_LINE_CHARACTERS + 1]
        yield from map(_within_limit, whole)
    if start:
        yield _within_limit(start)


def _within_limit(line: str) -> str | None:
    return line if len(line) <= MAX_LINE_CHARACTERS else None


def _blocks(path: Path) -> Iterator[str]:
    try:
        with path.open("rb", SAMPLE_BYTES) as opened:
            file = cast(io.BufferedReader, opened)
            if file.peek().startswith(GZIP):
                unpacked = cast(io.RawIOBase, gzip.GzipFile(fileobj=file))
                file = io.BufferedReader(unpacked, SAMPLE_BYTES)
            if file.peek():  # a log is empty just after its rotation
                yield from text_blocks(file, str(path), [])
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: the gzip file is damaged or cut off") from error
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror or error}") from error
