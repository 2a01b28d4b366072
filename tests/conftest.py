import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parent.parent

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def missing(what):
    """Skips the test, but fails it under CI, where a skip would hide the check."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(what)


@pytest.fixture(scope="session")
def data():
    """The folder of real market and hot-water files, which is not part of the repository."""
    folder = os.environ.get("TAUHEAT_DATA")
    if not (folder and Path(folder).is_dir()):
        missing("the real data files are not here; set TAUHEAT_DATA (see docs/data.md)")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def program():
    """Finds a system program. Without it a test is skipped, or fails under CI."""

    def find(*names):
        path = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"])
        for name in names:
            if found := shutil.which(name, path=path):
                return found
        missing(f"{names[0]} is not installed")

    return find


@pytest.fixture(scope="session")
def tauheat():
    """Runs the installed command, which must end with the exit code given and no traceback."""
    command = Path(sysconfig.get_path("scripts")) / "tauheat"

    def run(*args, code=0, **options):
        done = subprocess.run(
            [command, *map(str, args)], capture_output=True, text=True, timeout=600, **options
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == code, done.stdout + done.stderr
        return done

    return run
