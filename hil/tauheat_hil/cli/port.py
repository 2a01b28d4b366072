"""The options by which commands reach a controller."""

from collections.abc import Callable
from typing import TypeVar

import click

_Function = TypeVar("_Function", bound=Callable[..., object])


def controller_options(function: _Function) -> _Function:
    host = "The controller's address on the home's network. Then --port is not used."
    port = "The board's serial port, such as /dev/ttyUSB0 or COM3."
    return click.option("--port", help=port)(click.option("--host", help=host)(function))


def required(port: str | None) -> str:
    if not port:
        raise click.UsageError("Missing option '--port' (or '--host').")
    return port
