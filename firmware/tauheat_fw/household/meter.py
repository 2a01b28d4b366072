"""Deciding whether to believe the home's meter, and taking the heater out of its readings."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.report import Report

LARGEST_W = 43_500  # three phases of 63 A
SILENT_S = 150
_SETTLING_S = 25  # a meter takes up to 10 s to show a switch, and is asked every 10 s
_FIRST_PATIENCE_S = 600  # with a reading that stays exactly the same
_LAST_PATIENCE_S = 9600
_MISSED_SWITCHES = 3
_RETRY_S = 3 * 3600  # the heater's own thermostat may have been open
_FAULT_AFTER_S = 600


class GridMeter:
    def __init__(self, power_kw: float, report: "Report", expected: bool) -> None:
        """Unless a meter is `expected`, one that never gave a reading is no fault."""
        self._power_kw = power_kw
        self._report = report
        self._expected = expected
        self._shown: "dict[str, int | None]" = {"grid_w": None, "surplus_w": None}
        report.notes["meter"] = self._shown
        self._grid_kw: "float | None" = None  # the last reading, and the relay at its time
        self._read_on = self._on = self._frozen = False
        self._age_s = SILENT_S + 1
        self._held_s = _SETTLING_S
        self._same_s = self._missed = self._missed_s = self._unusable_s = 0
        self._patience_s = _FIRST_PATIENCE_S

    def update(self, elapsed_s: int, grid_w: "float | None", was_on: bool) -> "float | None":
        """The kW from the grid without the heater, or None if that is unknown."""
        self._held_s = min(_SETTLING_S, self._held_s * (was_on == self._on) + elapsed_s)
        self._on = was_on
        self._age_s += elapsed_s
        if grid_w is not None and abs(grid_w) <= LARGEST_W and self._held_s == _SETTLING_S:
            self._take(grid_w / 1000)
        self._missed_s = min(_RETRY_S, self._missed_s + elapsed_s * (not was_on))
        if self._missed_s == _RETRY_S:
            self._missed = min(self._missed, _MISSED_SWITCHES - 1)
        grid_kw, why = self._grid_kw, ""
        if grid_kw is None or self._age_s > SILENT_S:
            why = "gives no believable reading"
        elif self._frozen:
            why = "repeats one reading"
        elif self._missed >= _MISSED_SWITCHES:
            why = "does not show the heater switching"
        elif grid_kw is not None:
            other_kw = grid_kw - self._power_kw * self._read_on
            self._shown["grid_w"] = round(1000 * grid_kw)
            self._shown["surplus_w"] = max(0, round(-1000 * other_kw))
            if self._unusable_s:
                self._unusable_s = 0
                self._report.set_fault("meter", None)
            return other_kw
        self._shown["grid_w"] = self._shown["surplus_w"] = None
        self._unusable_s += elapsed_s
        if self._unusable_s > _FAULT_AFTER_S and (grid_kw is not None or self._expected):
            self._report.set_fault("meter", f"The meter {why}, so it is not used.")
        return None

    def _take(self, grid_kw: float) -> None:
        last_kw, switched = self._grid_kw, self._on != self._read_on
        if last_kw is not None and switched and self._age_s <= SILENT_S:
            rise = (grid_kw - last_kw) / self._power_kw * (1 if self._on else -1)
            self._missed = self._missed + 1 if rise < 0.4 else 0
            if self._on and abs(rise) < 0.1:  # a cloud may hide a start, but hardly so well
                self._missed = _MISSED_SWITCHES
            self._missed_s = 0
        if grid_kw == last_kw:
            # A steady surplus is rare. Giving it up switches the relay, which settles the matter.
            steady = self._on and grid_kw < self._power_kw
            self._same_s = self._same_s + self._age_s if steady else 0
            self._frozen = self._frozen or switched or self._same_s > self._patience_s
        else:
            if self._frozen and switched:
                self._patience_s = min(4 * self._patience_s, _LAST_PATIENCE_S)
            elif self._frozen:
                self._missed = 0
            self._frozen, self._same_s = False, 0
        self._grid_kw, self._read_on, self._age_s = grid_kw, self._on, 0
