"""Opening the file in which a chain of days, ideal or realistic, hands on its state."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from zipfile import BadZipFile

from tauheat.support.errors import InputError

_DAMAGE = (OSError, ValueError, KeyError, TypeError, OverflowError, EOFError, BadZipFile)


@contextmanager
def chain_file(folder: Path, name: str, chain: str, made_with: str) -> Iterator[Path]:
    """The file's path. If it is missing, or reading it fails, the error names the way back."""
    path = folder / name
    if not path.is_file():
        problem = f"is not part of {chain}" if folder.is_dir() else "does not exist"
        raise InputError(
            f"{folder} {problem}: --previous needs the folder of a run made with {made_with}. "
            "Start a new chain with --rolling"
        )
    try:
        yield path
    except _DAMAGE as error:
        raise InputError(
            f"{path} is damaged. Price its day again, or start a new chain with --rolling"
        ) from error


def check_format(path: Path, found: object, known: int) -> None:
    if found != known:
        raise InputError(
            f"{path} has format {found}, from a newer Tauheat; this one reads format {known}"
        )
