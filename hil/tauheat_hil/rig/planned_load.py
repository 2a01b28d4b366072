"""Having the firmware plan every heater of a run, under real MicroPython."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np

import tauheat_core
import tauheat_fw
from tauheat import Run, TauheatError
from tauheat.support.arrays import FloatArray
from tauheat_hil.virtual_board.interpreter import find_micropython
from tauheat_hil.virtual_board.stepped import DEVICE_FOLDER

_SCRIPT = DEVICE_FOLDER / "plan_heaters.py"
_TANK_COLUMNS = ("volume_l", "standby_kwh_per_day", "power_kw", "t_min_c", "t_max_c", "t_env_c")


def planned_load_kw(run: Run) -> FloatArray:
    """The load of the paper's ideal heaters, from the relay times that MicroPython plans.

    Parameters
    ----------
    run : tauheat.Run
        Of `tauheat.price`, for a day that stands alone.

    Returns
    -------
    numpy.ndarray
        The fleet's mean load in each slot. [kW]

    Raises
    ------
    TauheatError
        If MicroPython is missing or fails.
    """
    fleet, slots = run.scenario.fleet, run.prices
    load_kw = np.zeros(len(slots))
    for power_kw, runs_s in zip(fleet.power_kw * fleet.count, _relay_times_s(run), strict=True):
        for on_s, off_s in runs_s:
            overlap_s = np.minimum(off_s, slots.end_s) - np.maximum(on_s, slots.start_s)
            load_kw += power_kw * np.maximum(0, overlap_s) / slots.length_s
    return load_kw


def _relay_times_s(run: Run) -> list[list[list[int]]]:
    fleet, slots = run.scenario.fleet, run.prices
    shares = run.scenario.draws.slot_shares(slots, run.scenario.timezone)
    tanks = np.column_stack([fleet.columns()[name] for name in _TANK_COLUMNS]).tolist()
    draws_kwh = np.outer(fleet.daily_draw_kwh, shares).tolist()
    lines = [
        (int(slots.start_s[0]), int(slots.length_s[0]), slots.values.tolist()),
        *zip(fleet.ids, tanks, fleet.t_min_c.tolist(), draws_kwh, strict=True),
    ]
    folders = [str(Path(package.__path__[0]).parent) for package in (tauheat_core, tauheat_fw)]
    done = subprocess.run(
        [find_micropython(), str(_SCRIPT)],
        input="".join(json.dumps(line) + "\n" for line in lines),
        env={**os.environ, "MICROPYPATH": ":".join(folders)},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise TauheatError(f"MicroPython failed: {(done.stderr or done.stdout).strip()}")
    return [json.loads(line) for line in done.stdout.splitlines()]
