"""Whatever touches a controller from a workstation: flashing, the virtual board, the rig.

`Controllers` is the public interface; docs/simulated-fleets.md describes it. Every submodule is
private. It is imported on first use, so that the command starts quickly.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tauheat_hil.fleet.controllers import Controllers

__all__ = ["Controllers"]


def __getattr__(name: str) -> Any:
    if name != "Controllers":
        raise AttributeError(f"module 'tauheat_hil' has no attribute {name!r}")
    from tauheat_hil.fleet.controllers import Controllers

    return Controllers
