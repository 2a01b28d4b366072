"""When a device's state goes to flash, and how it comes back."""

from tauheat_fw.controller import Controller

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.device import Device

SAVE_EVERY_S = 4 * 3600
_FIRST_SAVE_S = 3600
_STATE = "controller"
_LATCH = "latch"
_LATCH_SET = b"1 no_rise"  # the record's format, and the fault
_LATCH_CLEAR = b"1"


class Keeper:
    """What the write budget refuses stays pending, and is written once it allows."""

    def __init__(self, device: "Device") -> None:
        self._device = device
        self._due_s = _FIRST_SAVE_S
        self._latched = False  # as flash has it
        self._state_pending = False
        self.settings_pending = False
        self.history: "bytearray | None" = None  # the page's record of the last two days

    def restore(self, controller: Controller) -> None:
        device = self._device
        store = device.store
        latch, state = store.load(_LATCH), store.load(_STATE)
        # A latch that cannot be read may have been set.
        self._latched = _LATCH in store.refused or latch not in (None, _LATCH_CLEAR)
        device.safety.no_rise = self._latched
        try:
            if state is not None:
                controller.restore_state(state)
        except Exception as error:  # whatever is in flash, the device must start
            store.refused[_STATE] = str(error)
        for name, why in store.refused.items():
            device.log.add(f"stored record '{name}' not used: {why}")

    def keep(self, uptime_s: int) -> None:
        """Write whatever is due."""
        device = self._device
        store, latched = device.store, device.safety.no_rise
        if latched != self._latched and store.can_write(True):
            if store.save(_LATCH, _LATCH_SET if latched else _LATCH_CLEAR, True):
                self._latched = latched
            device.log.save()
        if self.settings_pending and store.can_write():
            self.settings_pending = not store.save_settings(device.settings.document)
        if uptime_s >= self._due_s and store.can_write():
            self._due_s = uptime_s + SAVE_EVERY_S
            self.save_all()
        elif (self._state_pending or device.controller.unsaved) and store.can_write():
            self._save_state()

    def save_all(self) -> None:
        self._save_state()
        self._device.log.save()
        if self.history:
            self._device.store.save("history", bytes(self.history))

    def _save_state(self) -> None:
        device = self._device
        self._state_pending = not device.store.save(_STATE, device.controller.export_state())
