"""Keys and messages on the disk."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tauheat.support.errors import InputError, TauheatError


def read_small_file(path: Path, limit_mb: int = 1) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read((limit_mb << 20) + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from error
    if len(content) > limit_mb << 20:
        raise InputError(f"{path}: larger than {limit_mb} MB, so it is not the file that is meant")
    return content


@contextmanager
def one_publisher(folder: Path) -> Iterator[None]:
    """Makes commands that publish into a folder take turns. Windows cannot lock a folder."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    try:
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(folder, os.O_RDONLY)
    except OSError as error:
        raise TauheatError(f"{folder}: cannot write into it: {error.strerror}") from error
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)
