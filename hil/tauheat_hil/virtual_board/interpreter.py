"""Finding the MicroPython that runs the firmware on this machine."""

import os
import shutil
import subprocess
import sys
import sysconfig
from functools import cache
from pathlib import Path

from tauheat import TauheatError

# An older build, or one without these modules, is passed over.
_PROBE = "import asyncio, sys, tls, vfs; assert sys.implementation.version >= (1, 25)"


def find_micropython() -> str:
    """The interpreter named by TAUHEAT_MICROPYTHON, or else the first of these that will do.

    conda-forge's, which `make test` puts in the environment's folder `conda-forge`; one on the
    PATH; and a third party's build from PyPI, which is installed beside Tauheat.
    """
    named = os.environ.get("TAUHEAT_MICROPYTHON")
    if named:
        found = shutil.which(named)
        if not found:
            raise TauheatError(f"TAUHEAT_MICROPYTHON names {named!r}, which is not a program")
        return found
    beside = sysconfig.get_path("scripts")
    on_path = [folder for folder in os.get_exec_path() if Path(folder) != Path(beside)]
    for folder in (os.path.join(sys.prefix, "conda-forge", "bin"), *on_path, beside):
        found = shutil.which("micropython", path=folder)
        if found and _will_do(found):
            return found
    raise TauheatError(
        "no MicroPython 1.25 or later found: install your system's or conda-forge's `micropython`, "
        "or Tauheat's `rig` extra, or set TAUHEAT_MICROPYTHON to an interpreter"
    )


@cache
def word_bytes() -> int:
    """Of that interpreter. An ESP32's are 4."""
    asked = [find_micropython(), "-c", "import struct; print(struct.calcsize('P'))"]
    return int(subprocess.check_output(asked))


@cache
def _will_do(program: str) -> bool:
    try:
        asked = subprocess.run([program, "-c", _PROBE], capture_output=True, timeout=30)
    except (OSError, subprocess.TimeoutExpired):
        return False
    return asked.returncode == 0
