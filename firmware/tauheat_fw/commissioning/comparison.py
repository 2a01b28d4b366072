"""The sensors' gains, from a thermometer at the tap."""

from tauheat_core.disinfection import LIMIT_C

_LEAST_GAIN = 0.5
_GOOD_GAIN = 0.96  # 1.4 K at 55 °C, which a household's thermometer cannot resolve
_PIPE_LOSS_K = 4.0
_LEAST_RISE_K = 15.0
_REACHED_K = 2.0
_AGAIN_K = 3.0
_MOST_ROUNDS = 4
_HOTTEST_TAP_C = 66.0  # from which it is not heated further
_NEARLY_HOT_C = 57.0


class TapComparison:
    """The tap gives the water at the top, which may be an older and hotter layer than the sensors
    are in. That looks like sensors that read low. So unless the tank is as hot as it gets, it
    is heated further, and a correction counts only once the tap has become warmer too.
    """

    def __init__(self, room_c: float) -> None:
        self.targets_c: "list[float]" = []  # what the sensors are to read in a further round
        self._rounds = 0
        self._room_c = room_c
        self._last_tap_c: "float | None" = None

    def judge(
        self, readings_c: "list[float]", tap_c: float, all_rose: bool, stalled: bool
    ) -> "tuple[str, list[float] | None]":
        """A result code, or "again", and the share of the water's rise that each sensor sees.

        No gain is above 1, so a tap that reads low, as it does behind a mixing valve, can never
        make the water hotter.
        """
        hottest_c, last_c = max(readings_c), self._last_tap_c
        if tap_c < hottest_c - _PIPE_LOSS_K:
            return "tap_colder", None
        rise_k = max(tap_c, hottest_c) - self._room_c
        if rise_k < _LEAST_RISE_K:
            return "disturbed", None
        shares = [(value_c - self._room_c) / rise_k for value_c in readings_c]
        gains = [1 if share >= _GOOD_GAIN else round(share, 2) for share in shares]
        if min(gains) == 1:
            return "ok", gains
        hot = hottest_c >= _NEARLY_HOT_C
        reached = last_c is not None and tap_c >= last_c + _REACHED_K
        if stalled or reached or (hot and all_rose):
            return ("loose", None) if min(gains) < _LEAST_GAIN else ("corrected", gains)
        # Enough to pass such a layer, but not to take water that the sensors read low past 65 °C.
        more_k = min(tap_c - hottest_c + _REACHED_K, (LIMIT_C - tap_c) * max(shares))
        self.targets_c = [value_c + max(_AGAIN_K, more_k) for value_c in readings_c]
        self._last_tap_c, self._rounds = tap_c, self._rounds + 1
        over = hot or tap_c >= _HOTTEST_TAP_C or self._rounds == _MOST_ROUNDS
        return "disturbed" if over else "again", None
