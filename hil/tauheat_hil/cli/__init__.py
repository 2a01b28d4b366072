"""The commands that this package adds to `tauheat`, through entry points."""

import click

from tauheat.cli.group import LazyGroup

_PLACES = {name: f"tauheat_hil.cli.{name}:{name}" for name in ("run", "bridge", "board", "fleet")}


@click.group(cls=LazyGroup, places=_PLACES)
def hil() -> None:
    """Test the firmware against simulated tanks and homes."""
