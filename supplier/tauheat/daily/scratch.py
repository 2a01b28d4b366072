"""Room for the solver's and the readers' temporary files, when the system's folder is full."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tauheat.daily.notices import warn

_ENOUGH_BYTES = 200 * 10**6
_SPARES, _PREFIX = ("/var/tmp", "/dev/shm"), ".tauheat-tmp-"
_VARIABLES = ("TMP", "TMPDIR")  # in the order in which PuLP heeds them


@contextmanager
def room_for_temporary_files(own: Path) -> Iterator[None]:
    """Only if the usual folder is nearly full does the process use another for the while."""
    for leftover in own.glob(f"{_PREFIX}*"):  # of a killed job
        shutil.rmtree(leftover, ignore_errors=True)
    given = {name: os.environ[name] for name in _VARIABLES if name in os.environ}
    usual = next(iter(given.values()), "/tmp")
    # PuLP cannot hand the solver a path with spaces.
    places = (place for place in (str(own.absolute()), *_SPARES) if len(place.split()) == 1)
    if (
        not os.path.isdir(usual)
        or _has_room(usual)
        or not (spare := next(filter(_has_room, places), ""))
    ):
        yield
        return
    warn(f"{usual} is nearly full, so temporary files go to {spare}")
    with tempfile.TemporaryDirectory(prefix=_PREFIX, dir=spare) as folder:
        before, tempfile.tempdir = tempfile.tempdir, folder
        os.environ.update(dict.fromkeys(_VARIABLES, folder))
        try:
            yield
        finally:
            for name in _VARIABLES:
                os.environ.pop(name, None)
            os.environ.update(given)
            tempfile.tempdir = before


def _has_room(folder: str) -> bool:
    return os.access(folder, os.W_OK) and shutil.disk_usage(folder).free >= _ENOUGH_BYTES
