import signal
import sys
from pathlib import Path

import click

from tauheat import TauheatError

_PORT = click.IntRange(0, 65535)


@click.command()
@click.option(
    "--folder",
    type=click.Path(file_okay=False, path_type=Path),
    default="board",
    show_default=True,
    help="Holds the board's flash, and `port`, its serial port.",
)
@click.option("--socket", type=_PORT, help="Listen on this loopback port instead; 0 picks one.")
@click.option("--page-port", type=_PORT, default=8000, show_default=True, help="0 picks one.")
@click.option("--sensors", type=click.IntRange(1, 2), default=2, show_default=True)
@click.option(
    "--heap",
    type=click.IntRange(20_000, 16_000_000),
    default=112_000,
    show_default=True,
    metavar="BYTES",
    help="The heap, in an ESP32's bytes. The default is that of a board without PSRAM.",
)
@click.option(
    "--grow/--no-grow",
    default=True,
    show_default=True,
    help="Past the heap, take Wi-Fi's memory as the chip does, or raise MemoryError.",
)
def board(
    folder: Path, socket: int | None, page_port: int, sensors: int, heap: int, grow: bool
) -> None:
    """Start a virtual board with a tank, to try flashing and the page."""
    if sys.platform == "win32":
        raise TauheatError("the virtual board needs Linux or macOS; on Windows, use WSL")
    from tauheat_hil.virtual_board.board import LiveBoard

    with LiveBoard(
        folder,
        socket_port=socket,
        page_port=page_port,
        sensors=sensors,
        heap_bytes=heap,
        grows=grow,
    ) as live:
        live.on_growth = lambda: click.echo("Python's heap has grown into Wi-Fi's memory.")
        for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(ending, lambda *_: live.stop())
        click.echo(f"Port: {live.port}\nPage: {live.page_url} (once it is flashed)")
        click.echo(f"Next, in another terminal: tauheat flash --port {live.port}")
        click.echo("Ctrl-C cuts the power.")
        live.run()
