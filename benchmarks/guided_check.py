"""The guided check in synthetic installations with mixed flaws.

`python -m benchmarks.guided_check` takes half a minute, so `make bench` leaves it out.
"""

import contextlib
import io
import math
import random
import tempfile
from collections.abc import Callable, Sequence
from operator import sub
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import click
import numpy as np

from tauheat.support.arrays import FloatArray
from tauheat_fw.clock import Clock
from tauheat_fw.commissioning.check import command
from tauheat_fw.device import Device
from tauheat_fw.settings_file import parse
from tauheat_fw.storage.store import Store
from tauheat_hil.plant import tank as model
from tauheat_hil.virtual_board.stepped import rig_settings

STEP_S = 30
TAP_L = 4.0  # in one step
_PIPE_LOSS_K = 0.5


class Installation:
    """A device on a layered tank, and an installer who does as the check says.

    Sensors see `gains` of the water's rise over the room, `lag_s` late. `tank` takes the rig's
    `Tank` as it really is; the device is set to its volume, and to 2 kW.
    """

    def __init__(
        self,
        folder: Path,
        start_c: tuple[float, float] = (15, 15),
        gains: Sequence[float] = (1, 1),
        lag_s: float = 1,
        swapped: bool = False,
        welded: bool = False,
        valve_c: float = 99,
        **tank: float,
    ) -> None:
        self.tank = model.Tank(**{"cutout_c": 75} | tank)
        heights = (0.2, 0.75) if len(gains) == 2 else (0.4,)
        settings = parse(rig_settings(self.tank.volume_l, heights=heights))
        self.relay: list[bool] = []
        self.steps: list[str] = []
        ticks = SimpleNamespace(ticks_ms=lambda: 1000 * STEP_S * len(self.relay), ticks_diff=sub)
        self.device = Device(settings, Store(str(folder)), Clock(ticks), b"check", False)
        self.temps_c = np.linspace(*start_c, model.LAYERS)
        self.hottest_c = 0.0
        self._gains, self._lag_s, self._welded, self._valve_c = gains, lag_s, welded, valve_c
        self._heights = heights[::-1] if swapped else heights
        self._read_c = self._sensed_c()
        self.step()

    def step(self, tap_l: float = 0.0) -> None:
        self._read_c -= (self._sensed_c() - self._read_c) * math.expm1(-STEP_S / self._lag_s)
        self.relay.append(self.device.step([round(16 * c) / 16 for c in self._read_c]))
        model.step(self.temps_c, self.tank, STEP_S, self.relay[-1] or self._welded, 0.0)
        for _ in range(10 * bool(tap_l)):
            model.flow(self.temps_c, self.tank, tap_l / 10)
        self.hottest_c = max(self.hottest_c, self.temps_c[-1])

    def check(
        self, present: bool = True, heard: bool = True, draw_l: Callable[[str], float] | None = None
    ) -> dict[str, Any]:
        """The check's last state. `draw_l` gives the household's litres, from the step's name."""
        state = command(self.device, "start")
        while state["step"] not in ("done", "cancelled"):
            if state["step"] not in self.steps[-1:]:
                self.steps.append(state["step"])
            if present and state["asks"] == "yes_no":
                state = command(self.device, "answer", heard)
            elif present and state["asks"] and state["step_s"] >= 600:
                tap_c = min(float(self.temps_c[-1]) - _PIPE_LOSS_K, self._valve_c)
                for tap_l in (TAP_L, TAP_L / 2, 0, 0, 0):  # and the way back to the phone
                    self.step(tap_l)
                state = command(self.device, "answer", tap_c)
            elif present and state["step"] == "order":
                self.step(TAP_L)
            else:
                self.step(draw_l(state["step"]) if draw_l else 0.0)
        return state

    def _sensed_c(self) -> FloatArray:
        water_c = np.array([model.sensor_c(self.temps_c, at) for at in self._heights])
        room_c = self.tank.room_c
        return np.asarray(room_c + np.multiply(self._gains, water_c - room_c), float)


def _random_flaws(draw: random.Random) -> dict[str, Any]:
    on_wall, count = draw.random() < 0.6, draw.choice([1, 2, 2])
    cutout_c, bottom_c = draw.choice([58, 75, 75, 90]), draw.uniform(10, 55)
    warm_c = (bottom_c, min(cutout_c, draw.uniform(bottom_c, 62)))
    return {
        "start_c": warm_c if draw.random() < 0.75 else (14, 14),
        "gains": [draw.uniform(0.7, 0.92) if on_wall else 1 for _ in range(count)],
        "lag_s": draw.uniform(200, 900) if on_wall else 40,
        "swapped": count == 2 and draw.random() < 0.25,
        "volume_l": draw.choice([30, 50, 80, 120, 200, 300]),
        "power_kw": draw.uniform(1.8, 2.2),
        "cutout_c": cutout_c,
    }


@click.command()
@click.option("--homes", default=300, show_default=True)
@click.option("--seed", default=10, show_default=True, help="Seeds below 10 were tuned on.")
def main(homes: int, seed: int) -> None:
    """Print each installation that the check misjudges or leaves open, and the worst figures."""
    draw, right, gain_errors, cutoff_errors_k, hottest_c = random.Random(seed), 0, [0.0], [0.0], []
    for _ in range(homes):
        flaws = _random_flaws(draw)
        with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
            home = Installation(Path(folder), **flaws)
            state = home.check()
        gains, results = flaws["gains"][:: -1 if flaws["swapped"] else 1], state["results"]
        if state["gains"]:
            gain_errors.append(np.abs(np.subtract(state["gains"], gains)).max())
        if state["cutoff_c"]:
            cutoff_errors_k.append(abs(state["cutoff_c"] - flaws["cutout_c"]))
        hottest_c.append(home.hottest_c)
        found = results.get("order", "ok"), results.get("tap"), results.get("cutoff")
        wanted = (
            "swapped" if flaws["swapped"] else "ok",
            "corrected" if min(gains) < 1 else "ok",
            "low" if flaws["cutout_c"] < 65 else "ok",
        )
        right += found == wanted
        if found != wanted:
            print(flaws, results)
    print(f"{right} of {homes} right in every part")
    print(f"worst gain off by {max(gain_errors):.3f}, cut-off by {max(cutoff_errors_k):.0f} K")
    print(f"hottest water: median {np.median(hottest_c):.1f} °C, at most {max(hottest_c):.1f} °C")


if __name__ == "__main__":
    main()
