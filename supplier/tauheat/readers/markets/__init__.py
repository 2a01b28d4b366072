"""Exchange prices from the files that their sources export. docs/markets.md lists them."""

from tauheat.readers.markets.reading import market_csv, read_market

__all__ = ["market_csv", "read_market"]
