"""Exchange prices from the files that their sources export. docs/markets.md lists them."""

from tauheat.readers.markets.reading import read_market
from tauheat.readers.markets.writing import market_csv

__all__ = ["market_csv", "read_market"]
