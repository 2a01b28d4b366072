"""Where the benchmarks find real data."""

import os
from pathlib import Path

import click


def data_file(name: str) -> Path:
    """A file in the folder that TAUHEAT_DATA names."""
    folder = os.environ.get("TAUHEAT_DATA")
    if not folder:
        raise click.ClickException("set TAUHEAT_DATA to the real data's folder; see docs/data.md")
    return Path(folder, name)
