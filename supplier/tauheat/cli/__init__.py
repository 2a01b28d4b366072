"""The `tauheat` command. Its modules import numpy and numba late, so that --help is instant."""

import atexit
import gc
import os
import sys
from importlib.metadata import entry_points
from pathlib import Path

import click

from tauheat.cli.group import LazyGroup
from tauheat.support.errors import TauheatError

_OWN = (
    *(
        "init",
        "bid",
        "daily",
        "settle",
        "bill",
        "fleet",
        "price",
        "backtest",
        "evaluate",
        "calibrate",
    ),
    *("market", "meter", "imbalance", "target"),
    *("keygen", "publish", "withdraw", "check", "serve", "reproduce", "study", "sweep"),
)
_PLACES = {name: f"tauheat.cli.{name}:{name}" for name in _OWN} | {
    point.name: point.value for point in entry_points(group="tauheat.commands")
}


@click.group(
    cls=LazyGroup,
    places=_PLACES,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit codes: 0 done, 1 outside failure, 2 wrong input, 3 prices not published yet, "
    "4 held back by bid or daily.",
)
@click.version_option(package_name="tauheat")
@click.option(
    "--settings",
    type=click.Path(path_type=Path),
    metavar="FILE",
    envvar="TAUHEAT_SETTINGS",
    show_envvar=True,
    help="Defaults for the commands' options, in TOML.",
)
@click.pass_context
def cli(context: click.Context, settings: Path | None) -> None:
    """Prices that make water heaters follow a power schedule."""
    if settings:
        from tauheat.cli.settings import default_map

        context.default_map = default_map(settings, context)


def main() -> None:
    # Importing numba makes 100,000s of lasting objects. Sweeping them again and again, and once
    # more on the way out, would take a fifth of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # The matrices are small, and idle BLAS threads would spin on the cores that the kernels need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        cli(prog_name="tauheat")
    except TauheatError as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(error.exit_code)
