"""Which of the firmware's modules are merged, and which functions go to which segment."""

import ast
from collections.abc import Iterator, Mapping, Sequence
from fnmatch import fnmatch

from tauheat_hil.image.linking.imports import closure
from tauheat_hil.image.linking.merge import merge
from tauheat_hil.image.linking.segments import mark
from tauheat_hil.image.linking.symbols import Function
from tauheat_hil.image.shrinking import shrink
from tauheat_hil.image.shrinking.attributes import shorten_attributes
from tauheat_hil.image.shrinking.prune import drop_unread_constants

# All that `app` needs to report a crash. It must work when the rest is damaged or finds no room.
_BASE = ("storage.log", "storage.store", "hardware.clock", "settings", "overlay")
# Each takes in the modules that it imports, but for those of an earlier one and the `_ALONE`.
_HOSTS = ("device", "loop", "home", "home.solar", "control.recovery")
# Imported before the others or without them, or holding variables that others use.
_ALONE = ("hardware.relay", "hardware.rtc", "hardware.heap", "tasks")
# Merged with nothing, but they have segments.
_SINGLE = (
    *("net", "net.wifi", "net.tcp", "net.mqtt", "net.address"),
    *("home.hot_by", "home.tariff", "home.peak"),
)

# Tests point the name look-up at loopback, and `flash` asks a board for its format.
_VARIABLES = ("PORT", "MULTICAST", "FORMAT")
# At the REPL, and to the rig and `flash`, their classes have the attributes that the source shows.
_INTERFACE = (
    *(
        "device",
        "controller",
        "settings.config",
        "settings.parser",
        "storage.store",
        "storage.log",
        "storage.keeper",
    ),
    *("hardware.clock", "hardware.ds18b20", "control.safety", "net", "net.address", "net.tcp"),
    *("net.feeds", "net.scanner", "net.mqtt"),
)
_CORE_INTERFACE = ("pricelist", "jws", "message", "localtime", "planner", "tank")

# Patterns of module:function. Helpers follow their callers. A segment serves one merged module.
SEGMENTS = {
    "_start": (
        "tauheat_core.*:*.__init__",
        "tauheat_fw.control*:*.__init__",
        "tauheat_fw.device:Device.__init__",
        "tauheat_fw.storage.keeper:Keeper.*init*",
        "tauheat_fw.storage.keeper:Keeper.restore",
        "tauheat_fw.controller:Controller.restore_state",
        "tauheat_fw.control.memory:restore",
    ),
    "_observe": ("tauheat_core.control.decide:_observe",),
    "_choose": ("tauheat_core.control.decide:_choose",),
    "_plan": ("tauheat_core.control.following:_plan",),
    "_status": ("tauheat_fw.report:status", "tauheat_fw.controller:Controller.plan"),
    "_change": (
        "tauheat_fw.device:Device.set_temperatures",
        "tauheat_fw.device:Device.set_mode",
        "tauheat_fw.device:Device.clear_faults",
        "tauheat_fw.storage.keeper:Keeper.save_all",
        "tauheat_fw.control.budget:HeatBudget._may_test",
        "tauheat_fw.control.memory:export",
    ),
    "_supply": (
        "tauheat_fw.control.recovery:Recovery.__init__",
        "tauheat_fw.control.recovery:Recovery._forget_draws",
        "tauheat_fw.control.supply:SupplyHours.__init__",
        "tauheat_fw.control.supply:SupplyHours._is_time_to_fill",
        "tauheat_fw.control.supply:SupplyHours.spans",
        "tauheat_fw.control.ceiling:Ceiling.__init__",
    ),
    "_settings": (
        "tauheat_fw.settings:load",
        "tauheat_fw.settings.config:check_temperatures",
        "tauheat_fw.storage.store:Store.*_settings",
    ),
    "_pins": (
        "tauheat_fw.hardware.ds18b20:Bus.scan",
        "tauheat_fw.hardware.ds18b20:Bus.__init__",
        "tauheat_fw.loop:Panel.__init__",
        "tauheat_fw.loop:_start_services",
    ),
    "_jobs": ("tauheat_fw.net:run",),
    "_zone": ("tauheat_core.localtime:Zone.__init__", "tauheat_core.localtime:Zone._find_span"),
    "_join": ("tauheat_fw.net.wifi:WifiLink.__init__", "tauheat_fw.net.wifi:WifiLink._join"),
    "_connect": ("tauheat_fw.net.mqtt:Client.connect",),
    "_packet": ("tauheat_fw.net.mqtt:Client.read_packet",),
    "_socket": ("tauheat_fw.net.tcp:Connection.open", "tauheat_fw.net.tcp:Connection.connect"),
    "_home_plan": ("tauheat_fw.home.control:HomeControl.plan", "tauheat_fw.home.control:*.load"),
    "_sun": ("tauheat_fw.home.offers:offer", "tauheat_fw.home.offers:solve"),
    "_sun_now": ("tauheat_fw.home.offers:choose", "tauheat_fw.home.s*:*.__init__"),
    "_hot_plan": ("tauheat_fw.home.hot_by:HotBy.bound",),
    "_hot_now": ("tauheat_fw.home.hot_by:HotBy.report", "tauheat_fw.home.hot_by:HotBy.in_words"),
    "_fees": ("tauheat_fw.home.tariff:HomeTariff._with_fees", "tauheat_fw.home.tariff:*.__init__"),
    "_url": ("tauheat_fw.net.address:Address.__init__",),
}


def functions(trees: Mapping[str, ast.Module]) -> Iterator[tuple[str, Function]]:
    """Each function and method, as `SEGMENTS` names it."""
    for module, tree in trees.items():
        for node in tree.body:
            owner, members = "", [node]
            if isinstance(node, ast.ClassDef):
                owner, members = node.name + ".", node.body
            for member in members:
                if isinstance(member, Function):
                    yield f"{module}:{owner}{member.name}", member


def arrange(trees: dict[str, ast.Module], callers: Sequence[ast.Module]) -> None:
    """Shrink and link the firmware, in place. `callers` is other code that will use it."""
    _mark_segments(trees)
    shrink(trees, callers, _VARIABLES)
    interface = [*map(_full, _INTERFACE), *(f"tauheat_core.{name}" for name in _CORE_INTERFACE)]
    shorten_attributes(trees, callers, interface)
    forwarding = _link(trees)
    # A file takes 4 kB of flash, in each of two slots, so only those names stay that may be used.
    for module in forwarding - {*interface, *_named([*trees.values(), *callers], forwarding)}:
        del trees[module]
    loaded = [tree for module, tree in trees.items() if module not in forwarding]
    drop_unread_constants(loaded, callers, _VARIABLES.__contains__)


def _mark_segments(trees: Mapping[str, ast.Module]) -> None:
    """The last pattern that matches counts. Call this before names are shortened."""
    for name, function in functions(trees):
        for segment, patterns in SEGMENTS.items():
            if any(fnmatch(name, pattern) for pattern in patterns):
                mark(function, segment)


def _link(trees: dict[str, ast.Module]) -> set[str]:
    """Returns the modules that are left only to forward their names."""
    taken = set(map(_full, _ALONE))
    groups = {}
    for starts in (_BASE, *((host,) for host in _HOSTS)):
        needed = [module for start in starts for module in closure(_full(start), trees)]
        groups[_full(starts[-1])] = [one for one in dict.fromkeys(needed) if one not in taken]
        taken.update(needed)
    for host, members in (groups | {_full(name): [_full(name)] for name in _SINGLE}).items():
        merge(host, members, trees)
    return {module for members in groups.values() for module in members} - groups.keys()


def _named(trees: Sequence[ast.Module], modules: set[str]) -> Iterator[str]:
    """Those of `modules` that are imported, or named in a string, or that hold such a one."""
    for tree in trees:
        for node in ast.walk(tree):
            names = [node.value] if isinstance(node, ast.Constant) else []
            if isinstance(node, ast.ImportFrom):
                names = [f"{node.module}.{alias.name}" for alias in node.names]
            for name in filter(lambda name: str(name).startswith("tauheat_"), names):
                yield from (one for one in modules if f"{name!s}.".startswith(one + "."))


def _full(name: str) -> str:
    return "tauheat_fw." + name
