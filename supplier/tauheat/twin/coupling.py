"""How a fleet's load moves when prices do: a smooth estimate, which tells the search where to step.

A tank with losses at the rate 1/τ buys in slot i for slot j once the log price climbs faster than
that rate between them, and no slot in between is cheaper. So the load that moves between two slots
grows with the number of tanks whose rate is near that slope. Such links make a graph's Laplacian.
"""

from typing import NamedTuple

import numpy as np

from tauheat.support.arrays import FloatArray

_REACH_H = 16
_FADE_H = 6.0  # draws use up a tank's room, so that distant slots are linked less
_FAR_SHARE = 0.4


class Coupling(NamedTuple):
    slot_h: float
    rate_per_h: float  # the fleet's mean 1/τ
    rate_spread_per_h: float
    room_h: float  # the heat that moves if every tank changes its mind, in hours of mean load

    def falls(self, log_price: FloatArray, blur: float) -> FloatArray:
        """[i, j]: by how many mean loads slot i falls as the log price of slot j rises by one.

        `blur` is the size of the coming step, in hours at the fleet's mean rate.
        """
        slots, width = len(log_price), blur * self.rate_per_h
        links = np.zeros((slots, slots))
        for apart in range(1, min(slots, round(_REACH_H / self.slot_h) + 1)):
            span_h = apart * self.slot_h
            paths = np.lib.stride_tricks.sliding_window_view(log_price, apart + 1)
            rise = paths[:, -1:] - paths[:, :1]
            dip = (paths[:, :1] + rise * np.linspace(0, 1, apart + 1) - paths).max(axis=1)
            spread = np.hypot(self.rate_spread_per_h, width / max(span_h, 1.0))
            off = (rise[:, 0] / span_h - self.rate_per_h) / spread
            density = np.exp(-0.5 * off**2 - dip / width) / (spread * np.sqrt(2 * np.pi))
            share = _FAR_SHARE * self.slot_h + (1 - _FAR_SHARE) * (apart == 1)
            first = np.arange(slots - apart)
            links[first, first + apart] = density * share * np.exp(-span_h / _FADE_H) / span_h
        links = self.room_h * (links + links.T)
        return np.asarray(np.diag(links.sum(axis=1)) - links)
