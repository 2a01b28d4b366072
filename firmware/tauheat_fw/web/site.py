"""What outlasts a request to the page."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from tauheat_fw.commissioning.check import CheckedHeater
    from tauheat_fw.history.recording import Recorder
    from tauheat_fw.household.wishes import WishTaker
    from tauheat_fw.settings.values import WebSettings
    from tauheat_fw.tasks import Tasks

    class ShownHeater(CheckedHeater, WishTaker, Protocol):
        """The page shows a heater, commands it, takes wishes and runs its guided check."""

        id: str

        def store_changes(self) -> bool: ...
        def status(self) -> dict[str, Any]: ...
        def set_mode(self, mode: str, until_s: int | None = None) -> None: ...
        def set_temperatures(self, t_min_c: float | None, t_max_c: float | None) -> None: ...


class Site:
    def __init__(
        self, heater: "ShownHeater", settings: "WebSettings", history: "Recorder", tasks: "Tasks"
    ) -> None:
        self.heater = heater
        self.settings = settings
        self.history = history
        self.tasks = tasks
        self.forgiven_s = 0  # the uptime by which all wrong passwords are forgiven
        self.failures = 0  # visits in a row that found no memory
        self.recovery_url = ""  # while the way round the password is open
