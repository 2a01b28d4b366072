"""A device on CPython with a `home` section, in the rig's tank and behind a meter."""

import numpy as np

from support.rigging import MIDNIGHT_S, Ticks
from tauheat.support.jit import kernel
from tauheat_fw.clock import Clock
from tauheat_fw.device import Device
from tauheat_fw.settings_file import parse
from tauheat_fw.storage.store import Store
from tauheat_hil.plant import tank as model
from tauheat_hil.virtual_board.stepped import rig_settings


@kernel(model)
def _step(temps_c, tank, step_s, on, tap_l):
    unmet_kwh = model.step(temps_c, tank, step_s, on, tap_l)[1]
    return unmet_kwh, model.sensor_c(temps_c, 0.2), model.sensor_c(temps_c, 0.75)


def sunny_kw(hour, peak_kw=4.0):
    """The meter without the heater: 300 W of load, and sun from 8 to 16 h."""
    return 0.3 - peak_kw * max(0.0, np.sin((hour % 24 - 8) / 8 * np.pi))


def showers_l(hour):
    """Litres a minute: a shower at 7 h and one at 20 h."""
    return 8.0 if hour % 24 // 1 in (7, 20) and hour % 1 < 0.1 else 0.0


class MeteredHome:
    """It starts on a Monday at midnight. Functions of time take the hours since then."""

    def __init__(self, folder, home, volume_l=200.0, start_c=48.0, t_max_c=65.0, document=None):
        self.tank = model.Tank(volume_l, 2.0, 1.4)
        self.temps_c = np.full(model.LAYERS, start_c)
        self.time_s = MIDNIGHT_S
        self._folder = folder
        folder.mkdir(exist_ok=True)
        self._sensors_c = [start_c, start_c]
        settings = rig_settings(volume_l, 2.0, 1.4, t_max_c=t_max_c, mixing_valve=True)
        self.start(settings | ({"home": home} if home else {}))

    def start(self, document):
        self._ticks = Ticks()
        clock = Clock(self._ticks)
        clock.set(self.time_s)
        self.device = Device(parse(document), Store(str(self._folder)), clock, b"metered", False)

    def live(self, hours, other_kw=None, tap_l=None, step_s=60, meter=lambda _hour, grid_w: grid_w):
        """Returns a record for each step. `meter` may falsify the readings."""
        rows = []
        for _ in range(round(hours * 3600 / step_s)):
            hour, on = (self.time_s - MIDNIGHT_S) / 3600, self.device.relay
            litres = tap_l(hour) * step_s / 60 if tap_l else 0.0
            unmet_kwh, *self._sensors_c = _step(self.temps_c, self.tank, float(step_s), on, litres)
            grid_kw = (other_kw(hour) if other_kw else 0.0) + self.tank.power_kw * on
            rows.append((hour, on, grid_kw, unmet_kwh, self._sensors_c[0]))
            self.time_s += step_s
            self._ticks.now_ms += 1000 * step_s
            if other_kw:
                self.device.set_grid_w(meter(hour, round(1000 * grid_kw)))
            self.device.step(self._sensors_c)
        assert "controller" not in self.device.faults, self.device.faults
        return np.rec.fromrecords(rows, names="hour,on,grid_kw,unmet_kwh,low_c")

    def ready_l(self):
        """The litres at 40 °C that one long draw would get now."""
        temps_c, litres = self.temps_c.copy(), 0.0
        while not _step(temps_c, self.tank, 15.0, False, 2.0)[0]:
            litres += 2.0
        return litres


def starts(steps):
    return int((np.diff(steps.on.astype(int), prepend=0) > 0).sum())


def solar_share(steps, power_kw=2.0):
    return float(1 - np.clip(steps.grid_kw[steps.on], 0, power_kw).mean() / power_kw)
