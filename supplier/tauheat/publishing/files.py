"""Keys and messages on the disk."""

from pathlib import Path

from tauheat.support.errors import InputError


def read_small_file(path: Path, limit_mb: int = 1) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read((limit_mb << 20) + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from error
    if len(content) > limit_mb << 20:
        raise InputError(f"{path}: larger than {limit_mb} MB, so it is not the file that is meant")
    return content
