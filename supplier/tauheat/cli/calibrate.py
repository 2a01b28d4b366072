import json
from pathlib import Path
from typing import Any

import click

import tauheat
from tauheat.cli.options import FILE, PATH, learned_days_option
from tauheat.model.days import DEFAULT_TIMEZONE


@click.command()
@click.option("--fleet", type=PATH, metavar="FILE", required=True, help="The heaters, as believed.")
@click.option(
    "--prices",
    type=PATH,
    metavar="PATH",
    required=True,
    help="Their prices: a file, or a folder of runs.",
)
@click.option("--metered", type=PATH, metavar="FILE", required=True, help="Their summed load.")
@click.option("--draws", type=PATH, metavar="FILE", help="The draw profile, as believed.")
@click.option("--timezone", default=DEFAULT_TIMEZONE, show_default=True, help="For local days.")
@click.option("--realistic", is_flag=True, help="Fit the twin, for use with price --realistic.")
@learned_days_option
@click.option("--out", type=FILE, metavar="FILE", required=True, help="The fitted fleet.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, not a text.")
def calibrate(
    prices: Path,
    metered: Path,
    realistic: bool,
    learned_days: int,
    out: Path,
    as_json: bool,
    **files: Any,
) -> None:
    """Fit a fleet's losses, draws and responsive share to its metered load."""
    from tauheat.runs import calibrating

    result = calibrating.calibrate(
        tauheat.load(**files), prices, metered, realistic=realistic, learned_days=learned_days
    )
    kept = [f"the file that was replaced is kept as {copy}" for copy in result.save(out)]
    for note in (*result.notes, *kept):
        click.echo(f"Note: {note}", err=True)
    for warning in result.warnings:
        click.echo(f"Warning: {warning}", err=True)
    summary = result.summary(out)
    click.echo(json.dumps(summary, indent=2) if as_json else _text(summary))


def _text(summary: dict[str, Any]) -> str:
    errors = {"given": "the fleet as given", "fitted": "fitted", "held_out": "on days left out"}
    lines = [
        f"Metered days: {summary['days']}. Losses × {summary['loss_factor']:.3f}, draws × "
        f"{summary['draw_factor']:.3f}; {summary['responsive_share']:.1%} answer prices",
        "Error against the metered load:",
        *(
            f"  {label:<24}{percent:6.1f}%"
            for key, label in errors.items()
            if (percent := summary[f"{key}_error_percent"]) is not None
        ),
    ]
    if summary["draws"]:
        lines.append(
            f"Wrote {summary['fleet']} and, for a profile that fits better, {summary['draws']}"
        )
        lines.append(f"Use both: --fleet {summary['fleet']} --draws {summary['draws']}")
    else:
        lines.append(f"Wrote {summary['fleet']}; the draw profile stays as it was")
    return "\n".join(lines)
