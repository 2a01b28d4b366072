from pathlib import Path

import click

_PATH = click.Path(path_type=Path)


@click.command()
@click.option("--key", type=_PATH, required=True, help="The update key's private.pem.")
@click.option("--out", type=_PATH, required=True, help="The folder that your web server serves.")
@click.option(
    "--share",
    type=click.IntRange(0, 100),
    default=10,
    show_default=True,
    metavar="PERCENT",
    help="Of the devices. Run it again with a larger share, or with 0 to halt the release.",
)
@click.option("--prices-url", metavar="URL", help="Move the devices' address for signed prices.")
@click.option("--updates-url", metavar="URL", help="Move the devices' address for releases.")
def release(
    key: Path, out: Path, share: int, prices_url: str | None, updates_url: str | None
) -> None:
    """Sign this firmware as a release, which devices fetch over the air."""
    from tauheat_hil.flashing.release import make_release

    made = make_release(key, out, share, prices_url, updates_url)
    what = f"New release {made.name}" if made.is_new else f"Release {made.name}, as before"
    click.echo(f"{what} ({made.size_bytes / 1000:.0f} kB), for {share}% of the devices, in {out}")
    for name, url in (("prices", made.prices_url), ("releases", made.updates_url)):
        if url:
            click.echo(f"It moves the address for {name} to {url}")
    if 0 < share < 100:
        click.echo("Once those homes do well, run this again with --share 100.")
