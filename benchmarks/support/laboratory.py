"""Replaying a laboratory log through the rig's tank, to see how far the two part."""

from itertools import groupby
from pathlib import Path

import numpy as np

from tauheat.support.arrays import FloatArray
from tauheat_hil.plant import tank as model
from tauheat_hil.plant.tank import LAYERS, Tank

LOGGED_TANK = Tank(volume_l=170.3, standby_kwh_per_day=1.1)
_HEIGHTS = (np.arange(6) + 0.5) / 6  # not logged; the test standard takes six equal volumes
# The minutes in which the lower element alone heats, and nothing is drawn.
ELEMENT_MINUTES = {
    "element-log-ge2012-showers.csv": (68, 124),
    "element-log-ge2014-showers.csv": (82, 124),
    "element-log-ge2014-24h.csv": (244, 273),
}
_IDLE_W = 50
_SHORTEST_MIN = 60


def replay_errors_k(log: Path, tank: Tank = LOGGED_TANK) -> FloatArray:
    """Model minus measurement, a row a minute and a column a sensor, lowest first.

    The logged heater is a heat pump, so only stretches without heating are played. Each starts
    from its first measured profile and then runs free.
    """
    rows = np.genfromtxt(log, delimiter=",", names=True)
    errors_k = []
    for idle, group in groupby(range(len(rows)), lambda at: rows["power_w"][at] < _IDLE_W):
        stretch = rows[list(group)]
        if idle and len(stretch) >= _SHORTEST_MIN:
            errors_k.append(_replay(stretch, tank))
    return np.concatenate(errors_k)


def heating_errors_k(log: Path, tank: Tank = LOGGED_TANK) -> FloatArray:
    """Likewise for the stretch of a log in `ELEMENT_MINUTES`, without the lowest sensor.

    That one is at the element's own height or below it, and the heights are not logged.
    """
    first, last = ELEMENT_MINUTES[log.name]
    rows = np.genfromtxt(log, delimiter=",", names=True)[first : last + 1]
    measured_c, temps_c = _profiles_c(rows)
    modelled_c = []
    for row in rows[1:]:
        model.step(temps_c, tank._replace(power_kw=row["power_w"] / 1000), 60, True, 0.0)
        modelled_c.append([model.sensor_c(temps_c, height) for height in _HEIGHTS])
    return np.asarray(np.array(modelled_c) - measured_c[1:])[:, 1:]


def _profiles_c(rows: np.ndarray) -> tuple[FloatArray, FloatArray]:
    """The sensors in each row, lowest first, and the model's layers for the first row."""
    names = [name for name in rows.dtype.names or () if name[0] == "t"]
    measured_c = np.column_stack([rows[name] for name in reversed(names)])
    heights = (np.arange(LAYERS) + 0.5) / LAYERS
    temps_c = np.interp(heights, _HEIGHTS, measured_c[0])
    below = np.minimum(heights - _HEIGHTS[0], 0)  # the slope goes on under the lowest sensor
    temps_c += below * 6 * (measured_c[0, 1] - measured_c[0, 0])
    model.settle(temps_c)
    return measured_c, temps_c


def _replay(rows: np.ndarray, tank: Tank) -> FloatArray:
    measured_c, temps_c = _profiles_c(rows)
    modelled_c = []
    for row in rows[1:]:
        now = tank._replace(room_c=row["ambient_c"], inlet_c=row["inlet_c"])
        parts = int(np.ceil(row["flow_l_min"] * 2 * LAYERS / tank.volume_l))
        for _ in range(parts):
            model.flow(temps_c, now, row["flow_l_min"] / parts)
        model.stand(temps_c, now, 60)
        modelled_c.append([model.sensor_c(temps_c, height) for height in _HEIGHTS])
    return np.asarray(np.array(modelled_c) - measured_c[1:])
