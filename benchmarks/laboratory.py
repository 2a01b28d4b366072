"""How closely the rig's tank follows laboratory logs: `python -m benchmarks.laboratory LOG...`."""

import sys
from pathlib import Path

import numpy as np

from tauheat_hil.plant.laboratory import LOGGED_TANK, replay_errors_k

for log in map(Path, sys.argv[1:]):
    for name, tank in (
        ("layered", LOGGED_TANK),
        ("stirred", LOGGED_TANK._replace(stirred_share=1)),
    ):
        squares = replay_errors_k(log, tank) ** 2
        print(
            f"{log.name}, {name}: {len(squares)} min, {np.sqrt(squares.mean()):.2f} K RMS; "
            f"by sensor from the bottom {np.sqrt(squares.mean(axis=0)).round(1)}"
        )
