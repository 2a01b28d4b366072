"""Whatever touches a controller from a workstation: flashing, the virtual board, the rig.

The names in `__all__` are the public interface; docs/simulated-fleets.md describes them. Every
submodule is private. They are imported on first use, so that the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tauheat_hil.fleet.controllers import Controllers
    from tauheat_hil.fleet.operations import FleetRun, simulate_fleet
    from tauheat_hil.rig.planned_load import planned_load_kw

__all__ = ["Controllers", "FleetRun", "planned_load_kw", "simulate_fleet"]

_MODULES = {
    "Controllers": "fleet.controllers",
    "FleetRun": "fleet.operations",
    "planned_load_kw": "rig.planned_load",
    "simulate_fleet": "fleet.operations",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'tauheat_hil' has no attribute {name!r}")
    return getattr(import_module(f"tauheat_hil.{_MODULES[name]}"), name)
