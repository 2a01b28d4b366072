"""Checking two sensors against each other: swapped, off the tank, or reading low.

The element heats from below. The coldest water therefore warms first, and once the warmer sensor
rises, all water between the two is as warm as that sensor.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from tauheat_fw.control.rise import RiseDetector

_INVERSION_K = 3.0
_LOW_K = 3.5  # a sensor that reads this much less in the same water is corrected
_FAR_K = 8.0
_UNFOLLOWED_K = 4.0  # of heat


class SensorPair:
    def __init__(self, room_c: float) -> None:
        self._room_c = room_c
        self.swapped = False
        self.aside = -1  # the sensor that is off the tank
        self.reads_low = -1  # the sensor that is corrected
        self._factor = 1.0
        self._cold_rises = self._warm_rises = 0  # of one sensor, since the other last rose
        self._heat_k = 0.0  # since the colder one last rose or fell
        self._gap_k = 999.0  # at the last rise of the warmer one, if both were rising

    def watch(self, sensors: "Sequence[RiseDetector]", heat_k: float, filled: bool) -> None:
        """`heat_k` is the last step's heat; `filled` says that it brought a sensor to the limit."""
        first_c, second_c = sensors[0].smooth_c, sensors[1].smooth_c
        if first_c is None or second_c is None:
            return
        if self.aside >= 0 and sensors[self.aside].risen:
            self.aside = -1
        colder = int(second_c < first_c)
        cold, warm, gap_k = sensors[colder], sensors[1 - colder], abs(second_c - first_c)
        self._heat_k += heat_k
        if cold.risen or cold.falling:
            self._warm_rises, self._heat_k = 0, 0.0
        if cold.falling:
            self._gap_k = 999.0
        if cold.risen and heat_k and gap_k > _FAR_K:
            self._cold_rises += 1
            if self._cold_rises >= 3:
                self.swapped = colder == 1
        if not (warm.risen or filled):
            return
        self._cold_rises = 0
        self._warm_rises += 1
        if self._warm_rises >= 2 and self._heat_k > _UNFOLLOWED_K + 4 * warm.risen:
            self.aside = colder if gap_k > _FAR_K else self.aside
        over_k = min(first_c, second_c) - self._room_c
        if warm.risen and self._warm_rises <= 2 and over_k > 10.0:
            # A gap that closes is a slow sensor catching up.
            if gap_k > max(_LOW_K, self._gap_k - 0.2):
                self.reads_low, self._factor = colder, 1.0 + gap_k / over_k
            elif gap_k < _LOW_K / 2:
                self.reads_low = -1
            self._gap_k = gap_k

    def arrange(self, sensors_c: "list[float | None]") -> None:
        """Turn readings in the order of the settings into those to use, lowest first."""
        if self.aside >= 0 and sensors_c[1 - self.aside] is not None:
            sensors_c[self.aside] = None
        low_c = sensors_c[self.reads_low]
        if self.reads_low >= 0 and low_c is not None and low_c > self._room_c:
            # It cannot be shown to be the warmer of the two.
            most_c = max(low_c, sensors_c[1 - self.reads_low] or 999.0)
            low_c = self._room_c + self._factor * (low_c - self._room_c)
            sensors_c[self.reads_low] = (
                min(low_c, most_c) if self.reads_low == self.swapped else low_c
            )
        first_c, second_c = sensors_c
        if first_c is None or second_c is None or abs(first_c - second_c) < _INVERSION_K:
            if self.swapped:
                sensors_c.reverse()
        elif first_c > second_c:  # water is never colder above
            sensors_c.reverse()
