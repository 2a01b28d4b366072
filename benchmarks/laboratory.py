"""How closely the rig's tank follows laboratory logs: `python -m benchmarks.laboratory`."""

from collections.abc import Callable, Iterable
from pathlib import Path

import click
import numpy as np

from benchmarks.data import data_file
from benchmarks.homes import print_row
from benchmarks.support import laboratory
from tauheat.support.arrays import FloatArray
from tauheat_hil.plant.tank import Tank

_IDLE_LOGS = ("tank-log-24h.csv", "tank-log-high-draw.csv")
_IDLE_CHANGES = {"stirred_share": (0.05, 0.25, 1.0), "diffusivity_mm2_s": (0.15, 0.3)}
_HEATING_CHANGES = {"element_height": (0.04, 0.1, 0.15, 0.18), "entrainment": (0.0, 0.1, 0.3)}


@click.command()
@click.argument("logs", nargs=-1, type=click.Path(exists=True, path_type=Path))
def main(logs: tuple[Path, ...]) -> None:
    """Print the RMS error in K, of the tank as it is and with one constant changed."""
    paths = logs or [
        data_file(f"hot-water/{n}") for n in (*_IDLE_LOGS, *laboratory.ELEMENT_MINUTES)
    ]
    heating = [path for path in paths if path.name in laboratory.ELEMENT_MINUTES]
    _table(
        [path for path in paths if path not in heating], laboratory.replay_errors_k, _IDLE_CHANGES
    )
    _table(heating, laboratory.heating_errors_k, _HEATING_CHANGES)


def _table(
    logs: list[Path],
    errors_k: Callable[[Path, Tank], FloatArray],
    changes: dict[str, tuple[float, ...]],
) -> None:
    def cells(tank: Tank) -> Iterable[str]:
        return (f"{np.sqrt(np.mean(errors_k(log, tank) ** 2)):.2f}" for log in logs)

    print_row("tank", *(log.stem for log in logs))
    print_row("as it is", *cells(laboratory.LOGGED_TANK))
    for name, values in changes.items():
        for value in values:
            print_row(f"{name} {value}", *cells(laboratory.LOGGED_TANK._replace(**{name: value})))


if __name__ == "__main__":
    main()
