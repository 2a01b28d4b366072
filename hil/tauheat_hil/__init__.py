"""Whatever touches a controller from a workstation: flashing, the virtual board, the rig.

The names in `__all__` are the public interface; docs/simulated-fleets.md describes them. Every
submodule is private. They are imported on first use, so that the command starts quickly.
"""

from typing import TYPE_CHECKING

from tauheat.support.lazy import on_first_use

if TYPE_CHECKING:
    from tauheat_hil.fleet.business.operations import BusinessCase, business_case
    from tauheat_hil.fleet.controllers import Controllers
    from tauheat_hil.fleet.operations import FleetRun, simulate_fleet
    from tauheat_hil.rig.planned_load import planned_load_kw

__all__ = [
    "BusinessCase",
    "Controllers",
    "FleetRun",
    "business_case",
    "planned_load_kw",
    "simulate_fleet",
]

__getattr__ = on_first_use(__name__)
