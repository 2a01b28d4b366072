"""The ESP32's `network` module, for a virtual board whose sockets are the workstation's.

By default it joins any network and has no name server, so that it reaches only addresses that
are given as numbers.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

STA_IF, AP_IF = 0, 1
STAT_IDLE, STAT_GOT_IP = 1000, 1010
STAT_NO_AP_FOUND, STAT_WRONG_PASSWORD = 201, 202


class Surroundings:
    def __init__(self) -> None:
        self.networks: "dict[str, str] | None" = None  # passwords by name; None is any network
        self.name_server = "0.0.0.0"
        self.hostname = "mpy-esp32"


class Interface:
    def __init__(self) -> None:
        self.on = False
        self.options: "dict[str, Any]" = {}
        self._wanted: "tuple[str, str] | None" = None
        self._as_access_point = "192.168.4.1", "255.255.255.0", "192.168.4.1", "0.0.0.0"

    def active(self, on: "bool | None" = None) -> bool:
        if on is not None:
            self.on = on
            self._wanted = self._wanted if on else None
        return self.on

    def config(self, **options: "Any") -> None:
        self.options.update(options)

    def connect(self, ssid: str, key: str = "") -> None:
        if not self.on or (self._wanted and not self.isconnected()):
            raise OSError("Wifi Internal State Error")
        self._wanted = (ssid, key)

    def status(self) -> int:
        if self._wanted is None:
            return STAT_IDLE
        ssid, key = self._wanted
        if surroundings.networks is None or surroundings.networks.get(ssid) == key:
            return STAT_GOT_IP
        return STAT_WRONG_PASSWORD if ssid in surroundings.networks else STAT_NO_AP_FOUND

    def isconnected(self) -> bool:
        return self.status() == STAT_GOT_IP

    def ifconfig(self, own: "tuple[str, str, str, str] | None" = None) -> "tuple[str, ...]":
        if self is _interfaces[AP_IF]:
            self._as_access_point = own or self._as_access_point
            return self._as_access_point
        return "127.0.0.1", "255.0.0.0", "0.0.0.0", surroundings.name_server


surroundings = Surroundings()
_interfaces = (Interface(), Interface())


def WLAN(which: int = STA_IF) -> Interface:
    return _interfaces[which]


def hostname(name: "str | None" = None) -> str:
    surroundings.hostname = name or surroundings.hostname
    return surroundings.hostname
