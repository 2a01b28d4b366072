"""The units that prices come in, and their conversion to a currency per MWh."""

import re
from dataclasses import dataclass

from tauheat.readers.tables.columns import key

# Others are known by their place in price_xxx_mwh, or by their capitals.
_CURRENCIES = ("eur", "gbp", "chf", "nok", "sek", "dkk", "pln", "czk", "huf", "ron", "bgn", "usd")
_MONEY = {
    **{code: (code, 1.0) for code in _CURRENCIES},
    "euro": ("eur", 1.0),
    **dict.fromkeys(("eurct", "cents", "cent", "ct", "c", "snt"), ("eur", 0.01)),
    "zł": ("pln", 1.0),
    **{f"{code}ore": (code, 0.01) for code in ("nok", "sek", "dkk")},
    "pence": ("gbp", 0.01),
    "p": ("gbp", 0.01),
}
_ENERGY = {"mwh": 1.0, "kwh": 1000.0}
_IN_TEXT = re.compile(
    r"(\w{3} [øöo]re|[^\W\d_]+|[€£])\s*(?:/|_per_|_| per | pro )\s*([mk]wh)", re.IGNORECASE
)
_OWN_NAME = re.compile("(?:price|preis|short|long)([a-z]{1,5})([mk]wh)")


@dataclass(frozen=True)
class PriceUnit:
    currency: str
    factor: float = 1.0  # to that currency per MWh
    written: str = ""

    @property
    def name(self) -> str:
        return f"price_{self.currency}_mwh"

    @property
    def most(self) -> float:
        """Far above any exchange's cap, which in Europe is a few thousand euros."""
        return 1e5 if self.currency in ("eur", "gbp", "chf", "usd") else 1e7

    def spellings(self) -> dict[str, float]:
        """The units that a cell may carry beside its number."""
        own = {money: factor for money, (code, factor) in _MONEY.items() if code == self.currency}
        full = {m + e: factor * per for m, factor in own.items() for e, per in _ENERGY.items()}
        return full | ({self.currency: 1.0} if self.factor == 1 else {})


def find_unit(text: str) -> PriceUnit | None:
    """The unit in a text such as "Day-ahead Price [EUR/MWh]" or "price_ct_kwh"."""
    own = _OWN_NAME.match(key(text))
    for money, energy in _IN_TEXT.findall(text) + ([own.groups()] if own else []):
        is_code = re.fullmatch("[A-Z]{3}", money) or (own and money == own[1] and len(money) == 3)
        if key(money) in _MONEY or (
            is_code and key(money) not in ("per", "pro", "vat", "net", "ore")
        ):
            currency, factor = _MONEY.get(key(money), (key(money), 1.0))
            return PriceUnit(currency, factor * _ENERGY[key(energy)], f"{money}/{energy}")
    return None
