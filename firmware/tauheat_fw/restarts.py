"""Why the device started, how much it dares to run after that, and when to start again.

Each start marks itself as running, and only an orderly end takes the mark away. So a failure is
counted without doing anything, whatever it was and however little memory it left.
"""

from tauheat_fw.storage.store import MARK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from tauheat_fw.capacity import Capacity
    from tauheat_fw.clock import Clock
    from tauheat_fw.platform import Storage
    from tauheat_fw.report import Report
    from tauheat_fw.settings.values import Settings

    class RestartedHeater(Protocol):
        settings: Settings
        clock: Clock
        report: Report
        capacity: Capacity
        check_wanted: bool
        restart_wanted: bool

        def restart_when_idle(self, longest_wait_s: int) -> None: ...


# How a run ended. A planned end forgives all earlier failures; the device's own restarts do not.
PLANNED, RUNNING, CRASHED, RETRY, SHORTAGE = 0, 1, 2, 3, 4
RETAINED_BYTES = 7
# After so many failures in a row, only the page and updates run beside control; then a plain
# thermostat takes the controller's place; and then the network starts late, so that heat comes
# even if the network is the cause.
PAUSE_FEATURES, PAUSE_CONTROLLER, DELAY_NETWORK = 3, 4, 6
SETTLED_S = 3600  # so long without a failure forgives the earlier ones
STEADY_POWER_S = 600  # the same for power cuts; and how late the network may start
_FREE_POWER_CUTS = 3  # an installer's, or a storm's
_MOST_POWER_CUTS = _FREE_POWER_CUTS + DELAY_NETWORK + 1  # that are counted, to spare the flash
_LONGEST_PAUSE_S = 86400
_LONGEST_WAIT_S = 3600  # for the end of a heating run
_LONGEST_DOWNLOAD_S = 1200
_RECORD = "starts"  # its format, and the starts in a row that power cuts came before


class Restarts:
    """`retained` is what was last given to `retain`: memory that outlasts all but a power cut."""

    def __init__(
        self,
        store: "Storage",
        retained: "bytes | bytearray",
        retain: "Callable[[bytes], None]",
        after_power_cut: bool,
        by_watchdog: bool,
    ) -> None:
        self._store = store
        self._retain = retain
        end = PLANNED if after_power_cut else RUNNING if by_watchdog else retained[2]
        kept = bytes(RETAINED_BYTES) if end == PLANNED else retained
        self.failures = min(kept[0] + (end in (RUNNING, CRASHED)), 255)
        self.starved = kept[1]  # restarts in a row for want of memory
        self.fewer = kept[3]  # features to shed beyond those that the table has no room for
        self.recovering = bool(kept[4])  # as in `Capacity`
        self._retries = kept[5]  # of everything, after a pause
        self.last_end = end
        self.cause = "the watchdog" if by_watchdog else "an unexpected reset"
        if end != RUNNING:
            self.cause = "a power cut" if after_power_cut else "a reset"
            self.cause = {CRASHED: "a crash", SHORTAGE: "a lack of memory"}.get(end, self.cause)
        self._next_end = PLANNED
        cuts = self._count_power_cut() if after_power_cut else 0
        self.level = max(self.failures, cuts - _FREE_POWER_CUTS)
        # A failure before a late network had started shows that the network is not the cause.
        is_late = self.level >= DELAY_NETWORK and not kept[6] and cuts < _MOST_POWER_CUTS
        self.online_at_s = STEADY_POWER_S * is_late
        self._fails_offline = is_late or bool(kept[6])
        self.mark(RUNNING)
        self._review_s = STEADY_POWER_S

    def mark(self, end: "int | None" = None) -> None:
        """Note how this run ends. Without `end`, it is the restart that the device asked for."""
        end = self._next_end if end is None else end
        counts = self.failures, self.starved, end, self.fewer, self.recovering, self._retries
        self._retain(bytes(counts + (self._fails_offline,)))

    def announce(self, report: "Report") -> None:
        report.log.add("started after " + self.cause)
        if self.cause == "the watchdog":
            report.set_fault("reset", "The watchdog restarted the device.")
        elif self.last_end in (RUNNING, CRASHED):
            report.set_fault("reset", "The device failed, and has restarted.")
        if self.level >= PAUSE_FEATURES:
            text = "The device keeps restarting, so it works as a plain thermostat for now."
            report.set_fault("restarts", text)
        if 0 < self.level <= DELAY_NETWORK:  # further ones in a row would only wear the flash
            report.log.save()

    def review(self, heater: "RestartedHeater") -> None:
        """Call after each control step."""
        if self.level >= PAUSE_FEATURES:
            is_over = "restarts" not in heater.report.faults  # someone has cleared it
        else:
            # For a guided check, which the restart waits for, or else for a download.
            is_due = heater.check_wanted or heater.clock.uptime_s > _LONGEST_DOWNLOAD_S
            is_over = heater.capacity.paused and is_due
        if is_over:
            self._next_end = PLANNED
            heater.restart_when_idle(0)
        elif heater.capacity.recovering and not self.recovering:
            self._make_room(heater)
        elif self._review_s and heater.clock.uptime_s >= self._review_s:
            self._settle(heater)

    def cure_shortage(self, heater: "RestartedHeater", in_vain: int, of_heap: bool) -> None:
        """Restart for want of memory. If Python's heap was short before as well, run less."""
        heater.report.log.add("memory has long been short")
        self.starved = min(in_vain + 1, 8)
        self.fewer = min(self.fewer + (of_heap and in_vain > 0), 255)
        self._next_end = SHORTAGE
        heater.restart_when_idle(_LONGEST_WAIT_S)

    def _make_room(self, heater: "RestartedHeater") -> None:
        """Code that has been loaded stays, so shedding a feature takes a restart."""
        if not heater.capacity.has_room(heater.settings.document, 0):
            heater.report.log.add("missing heat needs more memory")
            self._next_end = RETRY
            heater.restart_when_idle(0)
        self.recovering = True

    def _settle(self, heater: "RestartedHeater") -> None:
        paused = self.level >= PAUSE_FEATURES
        if self._review_s == STEADY_POWER_S:
            self._fails_offline = False
            self.mark(RUNNING)
            if self._store.load(_RECORD):
                self._store.save(_RECORD, b"1 0", MARK)
            if self.failures or not paused:
                self._review_s = min(SETTLED_S << self._retries * paused, _LONGEST_PAUSE_S)
                return
        if paused:  # one more failure brings the pause back, for twice as long
            heater.report.log.add("trying everything again")
            self.failures = min(self.failures, PAUSE_FEATURES - 1)
            self._retries, self._next_end = min(self._retries + 1, 8), RETRY
            heater.restart_when_idle(_LONGEST_WAIT_S)
        else:
            heater.report.set_fault("reset", None)
            self.failures = self._retries = 0
            self.mark(RUNNING)
        self._review_s = 0

    def _count_power_cut(self) -> int:
        stored = (self._store.load(_RECORD) or b"").split()
        cuts = int(stored[1]) if len(stored) == 2 and stored[0] == b"1" else 0
        cuts = min(cuts + 1, _MOST_POWER_CUTS)
        self._store.save(_RECORD, b"1 %d" % cuts, MARK)
        return cuts
