from pathlib import Path
from typing import Any

import click

from tauheat.cli.job_options import accept_archive, period_options, typed
from tauheat.cli.options import PATH
from tauheat.cli.progress import share_bar


@click.command()
@period_options
@click.option("--out", type=PATH, required=True, help="The CSV file to write.")
@click.option("--meter", metavar="NAME", help="Write this meter's statement, as CSV or .html.")
@click.option("--fee", metavar="CT", help="For each kWh, on top of the published price.")
@click.option("--standing-charge", metavar="CT", help="For each meter and day.")
@click.option("--vat", metavar="PERCENT", help="On the prices and the fees.")
@click.option("--fallback-price", metavar="CT", help="For a kWh on missed and withdrawn days.")
@accept_archive
def bill(folder: Path, first: str, days: int, out: Path, meter: str | None, **options: Any) -> None:
    """Bill each meter's energy at the prices that were signed.

    It needs the readings in FOLDER/metered. Fees, VAT and the fallback price go in the [bill] table
    of FOLDER/tauheat.toml. Exit code 3 means that the days have no readings yet.
    """
    from tauheat.cli.job import billing_job

    job = billing_job(folder, first, typed(options))
    with share_bar("Billing") as progress:
        totals = job.run(days, out, meter, progress)
    click.echo(
        f"{totals.meters:,} {'meter' if totals.meters == 1 else 'meters'}: "
        f"{totals.energy_kwh:,.3f} kWh, which cost {totals.energy_charge:,.2f} before fees and "
        f"VAT. To be paid: {totals.amount:,.2f}"
    )
    click.echo(f"See {out}")
