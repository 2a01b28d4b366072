"""Making processes take turns. The system frees a lock when its holder ends, however it ends."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tauheat.support.errors import TauheatError


@contextmanager
def locked(folder: Path, name: str | None = None) -> Iterator[None]:
    """Wait for the lock on a folder, or on an empty file of this name in it. Windows has none."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    try:
        folder.mkdir(parents=True, exist_ok=True)
        flags = os.O_WRONLY | os.O_CREAT if name else os.O_RDONLY
        descriptor = os.open(folder / (name or ""), flags, 0o666)
    except OSError as error:
        raise TauheatError(f"{folder}: cannot write into it: {error.strerror}") from error
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)
