import os
import signal
import sys
from itertools import count
from typing import IO, Any

import click

from tauheat import InputError
from tauheat_hil.cli.home_options import home_options

_MAX_WARNINGS = 50


@click.command()
@home_options(t_max=60.0, mixing_valve=False)
@click.option("--device-id", help="Any text; it fixes when the device switches. [default: random]")
@click.option("--log", type=click.File("wb", lazy=False), help="Write the device's log here.")
def bridge(device_id: str | None, log: IO[bytes] | None, **options: Any) -> None:
    """Let an outside tank drive the firmware, one JSON line each way per step.

    \b
    in:  {"time": 1736150400, "sensors_c": [48.5, 57.0]}
    out: {"relay": true, "estimate_c": 53.1, "mode": "prices"}

    A line may add "grid_w": the home's power from the grid during the last step, the heater's
    included, and negative for export.
    """
    from tauheat_hil.rig.bridge import serve
    from tauheat_hil.rig.home import HomeOptions

    counter = count(1)

    def warn(text: str) -> None:
        # A caller that never reads standard error would otherwise block on a full pipe.
        if (number := next(counter)) <= _MAX_WARNINGS:
            click.echo(text + "\nNo more are shown." * (number == _MAX_WARNINGS), err=True)

    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # to tidy up
    options["feed_in"] = (
        options["feed_in"] or 0.0
    )  # any line may turn out to carry a meter's reading
    home = HomeOptions(**options)
    settings, tariff = home.settings(), home.tariff()
    for note in tariff.market.notes:
        warn(f"Note: {note}")
    unique_id = os.fsencode(device_id) if device_id else os.urandom(6)
    with home.board(settings, unique_id, log) as board:
        sensors = len(home.sensor_heights)
        bad_lines = serve(board, tariff, sensors, sys.stdin.buffer, sys.stdout, warn)
    if bad_lines:
        raise InputError(f"standard input: {bad_lines} of its lines could not be used")
