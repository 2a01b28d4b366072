"""Writing outputs so that a failure leaves the earlier ones as they were."""

import os
import secrets
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from tauheat.support.errors import TauheatError


def write_file(path: Path, content: str | bytes) -> None:
    """Replace one file in a single step, creating its folder if need be."""
    write_files(path.parent, {path.name: content})


def write_files(folder: Path, contents: Mapping[str, str | bytes]) -> None:
    """Replace several files of a folder, in order; none changes until all are on the disk."""
    staged: dict[Path, Path] = {}
    path = folder
    try:
        if folder.exists() and not folder.is_dir():
            raise TauheatError(f"{folder}: cannot write: it is a file, and a folder is needed")
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            path = folder / name
            if path.is_dir():
                raise TauheatError(f"{path}: cannot write: it is a folder")
            staged[path] = folder / f".{secrets.token_hex(6)}.tmp"
            with staged[path].open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        for path, temporary in staged.items():
            temporary.replace(path)
    except OSError as error:
        raise TauheatError(f"{path}: cannot write: {error.strerror or error}") from error
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()
