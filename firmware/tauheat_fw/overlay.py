"""Code that is in the heap only while it runs.

MicroPython copies each imported module into the heap, for good. `load` imports one without
registering it, so it goes with the last reference to it, to its functions or to objects of its
classes. So do the modules that it imports at its top and that were not loaded before.

An overlay keeps no state in its globals, and has no `import` of the firmware inside a function,
which would stay. Its names and its strings of up to 10 bytes are interned, and do stay.
"""

import gc
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

small_heap = False  # segments, and garbage, then go as soon as they can


def load(name: str, *shared: "Any") -> "Any":
    """The module `name`, such as "tauheat_fw.net.http". CPython imports it as usual.

    It uses the `shared` overlays where it would otherwise import copies of its own.
    """
    modules = sys.modules
    if name in modules or sys.implementation.name != "micropython":
        return __import__(name, None, None, ("",))
    if small_heap:
        gc.collect()
    before = list(modules)
    try:
        for module in shared:
            modules[module.__name__] = module
        return __import__(name, None, None, ("",))
    finally:
        for added in list(modules):
            if added not in before and added.startswith("tauheat_"):
                del modules[added]
                package, _, leaf = added.rpartition(".")
                if hasattr(modules.get(package), leaf):
                    delattr(modules[package], leaf)


def call(name: str, function: str, *arguments: object) -> "Any":
    """Call a function of an overlay. If it is a coroutine's, await the result.

    In a task that lasts, prefer this to `load`: the task's stack would hold on to the module.
    """
    return getattr(load(name), function)(*arguments)


def call_segment(segment: str, function: str, *arguments: object) -> "Any":
    """What a function that `flash` has moved out of its module is replaced with."""
    name, modules = "tauheat_fw." + segment, sys.modules
    passing = small_heap and name not in modules
    module = modules[name] = load(name)  # registered, for the calls within this one
    try:
        return getattr(module, function)(*arguments)
    finally:
        if passing:
            del modules[name]


def data_path(name: str) -> str:
    """Where a file of the firmware lies that is not code, such as "net/entities.jsonl"."""
    folder = __file__[: __file__.rindex("tauheat_fw")]  # empty if frozen; only code is frozen
    return f"{folder or 'lib/'}tauheat_fw/{name}"
