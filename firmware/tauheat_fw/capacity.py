"""What each feature costs of a small heap, and so which of them a device can run together.

`tauheat flash` goes by this table too. Its figures are those of the compact build on a 32-bit
interpreter with single floats, as `make bench ONLY=heap` measures them.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    Document = dict[str, Any]

HEAP_BYTES = 112_000  # what a board without PSRAM can give Python, and still run Wi-Fi
# No chip has so much heap without PSRAM. A board that has runs the code as it is written.
LARGE_HEAP_BYTES = 1_000_000
SPARE_BYTES = 10_000  # the usual features should leave so much
CONTROL_BYTES = 56_800
WORKING_BYTES = 23_000  # at the peak, for code that is loaded only while it runs
DOWNLOAD_BYTES = 10_000  # on top of that, since a slow download overlaps everything else
CHECK_BYTES = 7_000  # likewise for the guided check, which lasts for hours

# Code that features have in common, which is counted once.
SHARED_BYTES = {"MQTT": 2_600, "household": 500, "meter": 5_200}
# The name, what it holds at rest, the shared code that it needs, and its keys in the settings.
# Where not all of them fit, the earlier ones are kept.
FEATURES = (
    ("Wi-Fi and time", 6_900, (), "net"),
    ("page", 6_500, (), "web"),
    ("supply hours", 4_800, (), "tank.supply_hours tank.cutoff_c"),
    ("updates", 5_000, (), "net.updates"),
    ("peak limit", 1_500, ("household", "meter"), "home.peak_limit_kw"),
    ("prices by HTTP", 5_700, (), "net.prices"),
    ("prices by MQTT", 6_300, ("MQTT",), "net.prices"),
    ("tariff", 2_000, ("household",), "home.fixed_ct_kwh home.fees"),
    ("price list", 4_600, ("household", "MQTT"), "net.price_list"),
    ("hot by", 1_600, ("household",), "home.hot_by home.hot_by_once"),
    ("solar surplus", 2_100, ("household", "meter"), "home.feed_in_ct_kwh"),
    ("meter by MQTT", 1_000, ("MQTT",), ""),
    ("Home Assistant", 3_200, ("MQTT",), "net.home_assistant"),
)
_NEVER_SHED = ("Wi-Fi and time", "page", "supply hours", "meter by MQTT")


class NoRoom(ValueError):
    """A change is refused for want of memory. The text says what would have to go."""


class Capacity:
    def __init__(self, heap_bytes: int = LARGE_HEAP_BYTES) -> None:
        self.heap_bytes = heap_bytes
        self.recovering = False  # the code of "supply hours" is needed, whatever the settings
        self.shed: "list[str]" = []  # features that are set, and for which there is no room
        self.paused = False  # only the page and updates run, until the next start

    def fit(self, document: "Document", fewer: int = 0) -> "Document":
        """The settings without what cannot run now. `fewer` sheds so many more than the table."""
        wanted = self._wanted(document)
        kept = [name for name in wanted if name in _NEVER_SHED]
        optional = [name for name in wanted if name not in kept]
        fitting: "list[str]" = []
        for name in optional:
            if peak_bytes(kept + fitting + [name]) <= self.heap_bytes:
                fitting.append(name)
        # A release may be the cure, so a shortage that the table did not foresee spares updates.
        fitting = fitting[: max(len(fitting) - fewer, int("updates" in fitting))]
        self.shed = [name for name in optional if name not in fitting]
        paused = [name for name in optional if name != "updates"] if self.paused else []
        return without(document, self.shed + paused)

    def admit(self, document: "Document", changed: "Document") -> None:
        """Raise NoRoom unless the changed settings fit, or at least need no more than before."""
        before, wanted = self._wanted(document), self._wanted(changed)
        if peak_bytes(wanted) <= max(self.heap_bytes, peak_bytes(before)):
            return
        added = ", ".join(name for name in wanted if name not in before)
        others = [name for name in reversed(wanted) if name in before and name not in _NEVER_SHED]
        enough = [
            name
            for name in others
            if peak_bytes(other for other in wanted if other != name) <= self.heap_bytes
        ]
        if enough:
            raise NoRoom(f"there is no memory for {added}; one must go first: {', '.join(enough)}")
        going = []
        while others and peak_bytes(wanted) > self.heap_bytes:
            going.append(others.pop(0))
            wanted.remove(going[-1])
        if peak_bytes(wanted) > self.heap_bytes:
            raise NoRoom(f"there is no memory for {added} on this board")
        raise NoRoom(f"there is no memory for {added}; these must go first: {', '.join(going)}")

    def has_room(self, document: "Document", more_bytes: int) -> bool:
        """Whether so much is left beside the features. Once they are paused, no more can be had."""
        running = [name for name in self._wanted(document) if name not in self.shed]
        return self.paused or peak_bytes(running) + more_bytes <= self.heap_bytes

    def _wanted(self, document: "Document") -> "list[str]":
        names = features_in(document)
        return names + ["supply hours"] * (self.recovering and "supply hours" not in names)


def features_in(document: "Document") -> "list[str]":
    """The features that settings switch on, in the table's order. They need not be sound."""
    names = [
        name
        for name, _, _, keys in FEATURES
        if any(_value(document, key) not in (None, []) for key in keys.split())
        or (name == "meter by MQTT" and _value(document, "net.meter.type") == "mqtt")
    ]
    by_mqtt = str(_value(document, "net.prices.url")).lower().startswith("mqtt")
    return [name for name in names if name != ("prices by HTTP" if by_mqtt else "prices by MQTT")]


def peak_bytes(features: "Iterable[str]") -> int:
    """The heap that a device with these features needs. TLS takes the system's memory instead."""
    names, total_bytes = set(features), CONTROL_BYTES + WORKING_BYTES
    shared: "dict[str, int]" = SHARED_BYTES.copy()
    for name, held_bytes, needs, _ in FEATURES:
        if name in names:
            total_bytes += held_bytes
            for code in needs:
                total_bytes += shared.pop(code, 0)
    return total_bytes


def _value(document: "Any", key: str) -> object:
    for word in key.split("."):
        document = document.get(word) if isinstance(document, dict) else None
    return document


def without(document: "Document", features: "list[str]") -> "Document":
    keys = [key for name, _, _, keys in FEATURES if name in features for key in keys.split()]
    metered = [name for name in features_in(document) if name in ("peak limit", "solar surplus")]
    if metered and all(name in features for name in metered):
        keys.append("net.meter")
    document = document.copy()
    for key in keys:
        if _value(document, key) is not None:
            section, name = key.split(".")
            document[section] = document[section].copy()
            del document[section][name]
    return document
