"""What `hil fleet` and `business-case` share."""

import click

from tauheat.cli.options import PATH, together

imbalance_options = together(
    click.option("--imbalance", type=PATH, metavar="FILE", help="Real imbalance prices."),
    click.option(
        "--imbalance-price",
        type=float,
        metavar="PER_MWH",
        help="What a MWh off the position costs on top, without those. [default: 20]",
    ),
)
