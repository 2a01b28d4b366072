"""What the firmware needs of the machine that it runs on. `hardware` supplies it for an ESP32.

Only type checkers import this module; MicroPython has no `typing`.
"""

from typing import Any, Protocol

from tauheat_fw.clock import Clock


class RelayOutput(Protocol):
    def set(self, on: bool) -> None: ...
    def is_on(self) -> bool:
        """As it is read back, whatever was set."""


class TankSensors(Protocol):
    def measure(self) -> int:
        """Start a measurement, and return the milliseconds that it takes."""

    def read_c(self) -> list[float | None]:
        """Its result, lowest sensor first, with None for a sensor that gave none."""


class FrontPanel(Protocol):
    """An LED and a button, either of which may be missing."""

    def light(self, on: bool) -> None: ...
    def is_pressed(self) -> bool: ...


class Watchdog(Protocol):
    """Restarts the machine unless it is fed every minute."""

    def feed(self) -> None: ...


class Storage(Protocol):
    """Named records and the settings, which outlast a power cut, within a budget of writes."""

    writes: int
    problem: str | None  # why the last write failed
    refused: dict[str, str]  # the records that could not be read, and why

    def earn(self, elapsed_s: int) -> None: ...
    def can_write(self, kind: int = ...) -> bool: ...
    def load(self, name: str) -> bytes | None: ...
    def load_pieces(self, name: str) -> list[bytes] | None: ...
    def save(self, name: str, data: bytes | list[bytes], kind: int = ...) -> bool: ...
    def save_settings(self, document: object, kind: int = ...) -> bool: ...


class NetworkLink(Protocol):
    """The way into the home's network. The status shows it under `name`, and people see `title`."""

    name: str
    title: str
    enabled: bool

    async def join(self) -> None:
        """Return once there is a connection, or raise."""

    def addresses(self) -> tuple[str, str] | None:
        """The device's own address and its name server's, or None without a connection."""


class AccessPoint(Protocol):
    """An open network of the device's own, for recovery."""

    def open(self, name: str) -> str:
        """Returns the device's address in it."""

    def close(self) -> None: ...


class Memory(Protocol):
    def heap_figures(self) -> dict[str, Any]:
        """For the status. `system_free_bytes` is what the network has left, or None."""


class Platform(Memory, Protocol):
    unique_id: bytes
    after_power_cut: bool
    heap_bytes: int  # what features may take, by the table in `capacity`
    large_heap: bool  # it runs the code as it is written
    problems: dict[str, str]  # faults of the platform itself, by their codes
    clock: Clock
    storage: Storage
    relay: RelayOutput
    sensors: TankSensors
    panel: FrontPanel
    watchdog: Watchdog

    def link(self, hostname: str) -> NetworkLink: ...
    def access_point(self) -> AccessPoint: ...
