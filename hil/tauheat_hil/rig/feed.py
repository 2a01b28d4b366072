"""Handing a board each day's prices when they come out."""

from tauheat_hil.rig.tariff import RetailTariff
from tauheat_hil.virtual_board.stepped import Board


class PriceFeed:
    def __init__(self, tariff: RetailTariff, board: Board) -> None:
        self._tariff = tariff
        self._board = board
        self._from_s = self._until_s = 0

    def update(self, time_s: int) -> None:
        if not self._from_s <= time_s < self._until_s:
            prices, self._from_s, self._until_s = self._tariff.published(time_s)
            self._board.set_prices(prices)
