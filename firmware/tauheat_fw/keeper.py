"""When a device's state goes to storage, and how it comes back."""

from tauheat_fw.storage.store import CHANGE, MARK, ROUTINE, URGENT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.controller import Controller
    from tauheat_fw.platform import Storage
    from tauheat_fw.settings.values import Settings
    from tauheat_fw.storage.log import Log

SAVE_EVERY_S = 4 * 3600
_FIRST_SAVE_S = 3600
STATE = "controller"
LATCH = "latch"
_LATCH_SET = b"1 no_rise"  # the record's format, and the fault
_LATCH_CLEAR = b"1"
_ENERGY = "energy"  # its format, the most Wh that may have been shown, and `was_running`
_AHEAD_S = 120  # of heating, which a power cut may so add to the total


class Keeper:
    """What the write budget refuses stays pending, and is written once it allows."""

    def __init__(self, store: "Storage", log: "Log", settings: "Settings") -> None:
        self._store = store
        self._log = log
        self._settings = settings
        self._due_s = _FIRST_SAVE_S
        self._latched = False  # as it is stored
        self._state_pending = False
        self.marked_wh = 0  # the total cannot fall below this, so no more may be shown
        self.was_running = False  # as it is stored: the relay is on, or has not had its rest
        self.records: "dict[str, bytearray]" = {}  # of other parts, to be stored with the state

    def restore(self, controller: "Controller") -> bool:
        """Give the controller what it had learned. Returns whether `no_rise` was shown."""
        store, record = self._store, controller.record
        latch, state = store.load(LATCH), store.load(STATE)
        # A latch that cannot be read may have been set.
        self._latched = LATCH in store.refused or latch not in (None, _LATCH_CLEAR)
        try:
            if state is not None:
                controller.restore_state(state)
        except MemoryError:  # which says nothing against the record
            raise
        except Exception as error:  # whatever is stored, the device must start
            store.refused[STATE] = str(error)
        mark = (store.load(_ENERGY) or b"").split()
        if len(mark) == 3 and mark[0] == b"1":
            record.energy_wh = max(record.energy_wh, int(mark[1]))
            self.was_running = mark[2] == b"1"
        self.marked_wh = record.energy_wh
        for name, why in store.refused.items():
            self._log.add(f"stored record '{name}' not used: {why}")
        return self._latched

    def mark(self, energy_wh: int, running: bool, heating: bool) -> None:
        """Store what must outlast a power cut at any moment. A total is stored ahead of time."""
        if running != self.was_running or energy_wh > self.marked_wh:
            ahead_wh = int(self._settings.power_kw * _AHEAD_S / 3.6) if heating else 0
            self._write_mark(energy_wh + ahead_wh, running)

    def keep(self, controller: "Controller", no_rise: bool, uptime_s: int) -> None:
        """Write whatever is due."""
        store = self._store
        if no_rise != self._latched and store.can_write(URGENT):
            self._save_latch(no_rise, URGENT)
            self._log.save()
        if self._settings.unsaved and store.can_write():
            self._save_settings(ROUTINE)
        if uptime_s >= self._due_s and store.can_write():
            self.save_all(controller)
            self._due_s = uptime_s + SAVE_EVERY_S
        elif (self._state_pending or controller.unsaved) and store.can_write():
            self._save_state(controller, ROUTINE)

    def store_changes(self, controller: "Controller", no_rise: bool) -> bool:
        """Write at once what a person has changed. Returns whether all of it is stored."""
        if no_rise != self._latched:
            self._save_latch(no_rise, CHANGE)
        if self._settings.unsaved:
            self._save_settings(CHANGE)
        if self._state_pending or controller.unsaved:
            self._save_state(controller, CHANGE)
        return no_rise == self._latched and not (self._settings.unsaved or self._state_pending)

    def save_all(self, controller: "Controller") -> None:
        self._save_state(controller, ROUTINE)
        self._log.save()
        for name, data in self.records.items():
            self._store.save(name, bytes(data))

    def save_total(self, energy_wh: int) -> None:
        """Before a restart, take back what was stored ahead of time."""
        if energy_wh != self.marked_wh:
            self._write_mark(energy_wh, self.was_running)

    def _write_mark(self, energy_wh: int, running: bool) -> None:
        # Where flash fails, that is a fault, and the total must not stand still as well.
        self._store.save(_ENERGY, b"1 %d %d" % (energy_wh, running), MARK)
        self.marked_wh, self.was_running = energy_wh, running

    def _save_latch(self, no_rise: bool, kind: int) -> None:
        if self._store.save(LATCH, _LATCH_SET if no_rise else _LATCH_CLEAR, kind):
            self._latched = no_rise

    def _save_settings(self, kind: int) -> None:
        self._settings.unsaved = not self._store.save_settings(self._settings.document, kind)

    def _save_state(self, controller: "Controller", kind: int) -> None:
        self._state_pending = True  # also if there is no memory for what follows
        self._state_pending = not self._store.save(STATE, controller.export_state(), kind)
