from pathlib import Path
from typing import Any

import click

from tauheat.cli.converting import (
    POWER_UNITS,
    protect,
    report,
    save,
    table_options,
    written_options,
)
from tauheat.cli.options import PATH
from tauheat.model.days import find_timezone


@click.group()
def target() -> None:
    """Convert targets and positions."""


@target.command()
@click.argument("file", type=PATH)
@table_options("The values; repeat it to sum several.", POWER_UNITS)
@written_options
def convert(file: Path, timezone: str, out: Path, as_json: bool, **options: Any) -> None:
    """Write a schedule, or what was bought, as a start,target_kw file."""
    from tauheat.readers.inputs import read_target
    from tauheat.readers.tables.writing import series_csv

    local = find_timezone(timezone)
    protect([file], out)
    power = read_target(file, local, **options)
    text = series_csv({"target_kw": power}, local)
    report(power, save(power, text, local, out), "slots", out, as_json)
