"""The sum of many series, in memory that does not grow with their number."""

import numpy as np

from tauheat.readers.meters.intervals import Intervals
from tauheat.support.arrays import FloatArray, IntArray


class RunningSum:
    def __init__(self) -> None:
        # For each length of interval: the starts, and beside them the power, the number of
        # series, and the number of estimates.
        self._sums: dict[int, tuple[IntArray, FloatArray]] = {}

    @property
    def lengths_s(self) -> list[int]:
        return sorted(self._sums)

    def add(self, series: Intervals) -> None:
        """Its intervals must be in order, and not overlap."""
        for length_s in np.flatnonzero(np.bincount(series.length_s // 60)) * 60:
            some = series.length_s == length_s
            new_s = series.start_s[some]
            start_s, sums = self._sums.get(int(length_s), (new_s, np.zeros((3, len(new_s)))))
            at = np.searchsorted(start_s, new_s)
            if (unseen := start_s[at.clip(max=len(start_s) - 1)] != new_s).any():
                start_s = np.insert(start_s, at[unseen], new_s[unseen])
                sums = np.insert(sums, at[unseen], 0, axis=1)
                at = np.searchsorted(start_s, new_s)
            sums[0, at] += series.values[some]
            sums[1, at] += 1
            sums[2, at] += series.estimated[some]
            self._sums[int(length_s)] = start_s, sums

    def result(self) -> tuple[Intervals, IntArray]:
        """The sum, and how many series are in each interval. Long ones are cut at short ones."""
        edges = [[start_s, start_s + length_s] for length_s, (start_s, _) in self._sums.items()]
        edges_s = np.unique(np.concatenate([side for both in edges for side in both]))
        total = np.zeros((3, len(edges_s)))
        for length_s, (start_s, sums) in self._sums.items():
            first, stop = np.searchsorted(edges_s, [start_s, start_s + length_s])
            for ahead in range(int((stop - first).max())):
                within = first + ahead < stop
                total[:, first[within] + ahead] += sums[:, within]
        at = np.flatnonzero(total[1])
        summed = Intervals(edges_s[at], np.diff(edges_s)[at], total[0, at], total[2, at] > 0)
        return summed, total[1, at].astype(np.int64)
