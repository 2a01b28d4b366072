"""When a device's state goes to storage, and how it comes back."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.controller import Controller
    from tauheat_fw.platform import Storage
    from tauheat_fw.settings.values import Settings
    from tauheat_fw.storage.log import Log

SAVE_EVERY_S = 4 * 3600
_FIRST_SAVE_S = 3600
_STATE = "controller"
_LATCH = "latch"
_LATCH_SET = b"1 no_rise"  # the record's format, and the fault
_LATCH_CLEAR = b"1"


class Keeper:
    """What the write budget refuses stays pending, and is written once it allows."""

    def __init__(self, store: "Storage", log: "Log", settings: "Settings") -> None:
        self._store = store
        self._log = log
        self._settings = settings
        self._due_s = _FIRST_SAVE_S
        self._latched = False  # as it is stored
        self._state_pending = False
        self.records: "dict[str, bytearray]" = {}  # of other parts, to be stored with the state

    def restore(self, controller: "Controller") -> bool:
        """Give the controller what it had learned. Returns whether `no_rise` was shown."""
        store = self._store
        latch, state = store.load(_LATCH), store.load(_STATE)
        # A latch that cannot be read may have been set.
        self._latched = _LATCH in store.refused or latch not in (None, _LATCH_CLEAR)
        try:
            if state is not None:
                controller.restore_state(state)
        except Exception as error:  # whatever is stored, the device must start
            store.refused[_STATE] = str(error)
        for name, why in store.refused.items():
            self._log.add(f"stored record '{name}' not used: {why}")
        return self._latched

    def keep(self, controller: "Controller", no_rise: bool, uptime_s: int) -> None:
        """Write whatever is due."""
        store, settings = self._store, self._settings
        if no_rise != self._latched and store.can_write(True):
            if store.save(_LATCH, _LATCH_SET if no_rise else _LATCH_CLEAR, True):
                self._latched = no_rise
            self._log.save()
        if settings.unsaved and store.can_write():
            settings.unsaved = not store.save_settings(settings.document)
        if uptime_s >= self._due_s and store.can_write():
            self._due_s = uptime_s + SAVE_EVERY_S
            self.save_all(controller)
        elif (self._state_pending or controller.unsaved) and store.can_write():
            self._save_state(controller)

    def save_all(self, controller: "Controller") -> None:
        self._save_state(controller)
        self._log.save()
        for name, data in self.records.items():
            self._store.save(name, bytes(data))

    def _save_state(self, controller: "Controller") -> None:
        self._state_pending = not self._store.save(_STATE, controller.export_state())
