"""The firmware's decisions for many homes at once, for a fleet model of the caller's own."""

import warnings
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tauheat import InputError
from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone
from tauheat.support.arrays import FloatArray
from tauheat_core.control.state import ControlState
from tauheat_core.pricelist import MAX_SLOTS
from tauheat_fw.settings.fields import SettingsError
from tauheat_fw.settings_file import parse
from tauheat_hil.rig import compiled
from tauheat_hil.rig.scenario import STEP_S, TWO_SENSORS
from tauheat_hil.virtual_board.stepped import rig_settings

_REQUIRED = ("volume_l", "power_kw", "standby_kwh_per_day")
_OPTIONAL = ("t_min_c", "t_max_c", "t_env_c", "t_inlet_c")
_SENSOR_RANGE_C = (-25.0, 125.0)  # the firmware discards readings outside it
_LATEST_S = 2**32


class Controllers:
    """New devices with default settings, each with an id of its own, compiled by numba.

    They run the source that is flashed: estimator, habits, planner and relay timing. The safety
    layer's fault detection, storage and the network need the virtual board.

    Parameters
    ----------
    homes : iterable of dict
        One for each device, with ``volume_l`` [l], ``power_kw`` [kW] and ``standby_kwh_per_day``
        [kWh/day]. Optional: ``t_min_c``, ``t_max_c``, ``t_env_c`` and ``t_inlet_c`` [°C], with
        the firmware's defaults, and ``sensor_heights``, one or two fractions of the tank from the
        bottom (default 0.2 and 0.75). A mixing valve is assumed.
    timezone : str
        The IANA name of the zone in which the households live.
    seed : int
        Another seed gives the devices other ids.

    Raises
    ------
    InputError
        If the firmware would refuse a home's settings, or the time zone is unknown.
    """

    def __init__(
        self, homes: Iterable[Mapping[str, Any]], timezone: str = DEFAULT_TIMEZONE, seed: int = 0
    ) -> None:
        self._timezone = find_timezone(timezone)
        devices, columns = [], []
        for number, home in enumerate(homes):
            try:
                device, heights = _device(home, compiled.device_id(seed, number))
            except (SettingsError, InputError) as error:
                raise InputError(f"home {number}: {str(error).removeprefix('tank.')}") from None
            devices.append(device)
            columns.append([*np.argsort(heights), -1][:2])
        if not devices:
            raise InputError("there are no homes")
        self._records = compiled.records_of(devices)
        self._columns = np.array(columns, np.int64)  # of the lower and upper sensor; -1 for none
        self._relay = np.zeros(len(devices), np.bool_)
        self._last_s: int | None = None

    def __len__(self) -> int:
        return len(self._relay)

    def set_prices(self, start_s: int, slot_s: int, prices: ArrayLike) -> None:
        """Give every device a list of prices, in place of the one before.

        Parameters
        ----------
        start_s : int
            The start of the first slot. [Unix time, s]
        slot_s : int
            The length of each slot. [s]
        prices : array_like
            NaN is a gap, and an empty list withdraws the prices. A device keeps the first 200.
            [ct/kWh]

        Raises
        ------
        InputError
            If the prices are not one list of numbers, or a time is out of range.
        """
        listed = _numbers("prices", prices)
        if listed.ndim != 1 or np.isinf(listed).any():
            raise InputError("prices must be one list of finite numbers, with NaN for a gap")
        if not STEP_S <= slot_s <= 86400:
            raise InputError(f"slot_s must be {STEP_S} to 86400 seconds, not {slot_s}")
        if len(listed) > MAX_SLOTS:
            warnings.warn(f"a device keeps only the first {MAX_SLOTS} prices", stacklevel=2)
        compiled.set_prices(self._records, _unix_s("start_s", start_s), int(slot_s), listed)

    def step(self, now_s: int, sensors_c: ArrayLike) -> NDArray[np.bool_]:
        """Let every device decide. Call this once a minute.

        Parameters
        ----------
        now_s : int
            The time, which must not run backwards. [Unix time, s]
        sensors_c : array_like, shape (homes, 2)
            Readings in the order of each home's ``sensor_heights``, with NaN for a sensor that is
            absent or does not answer. [°C]

        Returns
        -------
        numpy.ndarray of bool, shape (homes,)
            Each relay's state until the next step. Without a reading it is off.

        Raises
        ------
        InputError
            If the readings have another shape, or the time is before that of the last step.
        """
        now_s, readings_c = _unix_s("now_s", now_s), _numbers("sensors_c", sensors_c)
        if readings_c.shape != self._columns.shape:
            raise InputError(
                f"sensors_c must have the shape {self._columns.shape}, not {readings_c.shape}"
            )
        elapsed_s = STEP_S if self._last_s is None else now_s - self._last_s
        if elapsed_s < 0:
            raise InputError(f"now_s is {-elapsed_s} s before that of the last step")
        self._last_s = now_s
        offset = datetime.fromtimestamp(now_s, self._timezone).utcoffset()
        clock = (float(elapsed_s), now_s, int(offset.total_seconds()) if offset else 0)
        compiled.step_all(
            self._records, *clock, readings_c, self._columns, _SENSOR_RANGE_C, self._relay
        )
        return self._relay.copy()


def _device(home: Mapping[str, Any], device_id: bytes) -> tuple[ControlState, list[float]]:
    """The device as the firmware's own parser reads these settings, and its sensors' heights."""
    known = (*_REQUIRED, *_OPTIONAL, "sensor_heights")
    for key in (*home, *_REQUIRED):
        if key not in known:
            raise InputError(f"{key}: unknown key; known are {', '.join(known)}")
        if key not in home:
            raise InputError(f"{key}: is missing")
    heights = _numbers("sensor_heights", home.get("sensor_heights", TWO_SENSORS)).ravel()
    listed = heights[~np.isnan(heights)].tolist()
    document = rig_settings(heights=listed, mixing_valve=True)
    for key in home.keys() - {"sensor_heights"}:
        document["tank"][key] = _numbers(key, home[key]).tolist()
    settings = parse(document)
    device = compiled.new_controller(
        device_id,
        settings.volume_l,
        settings.power_kw,
        settings.standby_kwh_per_day,
        settings.heights,
        settings.t_min_c,
        settings.t_max_c,
        room_c=settings.t_env_c,
        inlet_c=settings.t_inlet_c,
    )
    return device, listed


def _numbers(name: str, given: ArrayLike) -> FloatArray:
    try:
        return np.array(given, np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError(f"{name}: must be numeric") from None


def _unix_s(name: str, time_s: float) -> int:
    if not 0 <= time_s < _LATEST_S:
        raise InputError(f"{name} must be Unix time in seconds, not {time_s}")
    return int(time_s)
