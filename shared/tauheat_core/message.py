"""The signed price message, as controllers and the operator's own commands read it.

A controller knows one key, the master key. That key signs messages itself, or endorses signing
keys, each of a higher generation than the last. docs/publishing.md describes the fields.
"""

import json

from tauheat_core.jws import MessageError, Token, json_object, read_key
from tauheat_core.pricelist import MAX_SLOTS, PriceList

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FORMAT = 1
PRICES_TYPE = "tauheat-prices"
ENDORSEMENT_TYPE = "tauheat-key"
MAX_MESSAGE_BYTES = 6144  # room for 200 prices and an endorsement, which a plain ESP32 can verify
MAX_PRICE_CT_KWH = 100_000  # a 32-bit float still holds two decimals of this
MIN_SLOT_S = 60
MAX_SLOT_S = 25 * 3600  # the longest day


class Message:
    """A message that is genuine and well formed."""

    def __init__(self, payload: "dict[str, Any]", generation: int) -> None:
        _check_format(payload)
        # The generation counts first, so that a stolen key cannot outbid its successor.
        self.rank = (generation, _integer(payload, "sequence", 0, 1 << 53))
        self.start_s = _integer(payload, "start_s", 0, 1 << 40)
        self.slot_s = _integer(payload, "slot_s", MIN_SLOT_S, MAX_SLOT_S)
        self.closed_until_s = _integer(payload, "closed_until_s", 0, 1 << 40)
        self.withdrawn = "withdrawn_ct_kwh" in payload
        self.prices_ct_kwh = _prices(payload, self.withdrawn)

    def price_list(self) -> "PriceList | None":
        """What a controller is to follow: nothing after a withdrawal."""
        if self.withdrawn:
            return None
        gap = float("nan")
        prices = (gap if price is None else price for price in self.prices_ct_kwh)
        return PriceList(self.start_s, self.slot_s, prices)


def read_message(token: bytes, master_key: bytes) -> Message:
    """Verify a message and read it, or raise MessageError."""
    if len(token) > MAX_MESSAGE_BYTES:
        raise MessageError("it is larger than %d bytes" % MAX_MESSAGE_BYTES)
    return read_token(Token(token), master_key)


def read_token(token: Token, master_key: bytes) -> Message:
    """The same for a message that was fed to a `Token`, by a caller who limited its size."""
    payload, list_key, listed = _without_prices(token.unverified_pieces(PRICES_TYPE))
    generation, key = 0, master_key
    if isinstance(payload.get("endorsement"), str):
        generation, key = read_endorsement(payload.pop("endorsement"), master_key)
    if not token.is_signed_by(key):
        raise MessageError("it is cut off, altered, or signed with another key")
    if listed and payload.get(list_key) == []:
        payload[list_key] = _parse_list(listed)
    return Message(payload, generation)


def read_endorsement(text: str, master_key: bytes) -> "tuple[int, bytes]":
    """The generation and the signing key that the master key vouches for."""
    try:
        token = Token(text.encode())
    except UnicodeError:
        raise MessageError("its endorsement is damaged")
    payload = token.unverified_payload(ENDORSEMENT_TYPE)
    if not token.is_signed_by(master_key):
        raise MessageError("it is signed with another key, which this one has not endorsed")
    _check_format(payload)
    return _integer(payload, "generation", 1, 1 << 53), read_key(str(payload.get("key")))


def _without_prices(pieces: "list[bytes]") -> "tuple[dict[str, Any], str, list[bytes]]":
    """The payload with its list of prices left empty, that list's key, and the pieces of its text.

    A controller's heap has no room for the whole text in one block, nor for 200 parsed prices
    beside the signatures' arithmetic.
    """
    text, list_key, inside = b"", "", False
    listed: "list[bytes]" = []
    while pieces:
        piece = pieces.pop(0)
        if not list_key:
            text, piece = text + piece, b""
            for key in ("prices_ct_kwh", "withdrawn_ct_kwh"):
                opening = b'"' + key.encode() + b'":['
                if opening in text and not list_key:
                    end = text.index(opening) + len(opening)
                    text, piece, list_key, inside = text[:end], text[end:], key, True
        if inside:
            numbers, closing, piece = piece.partition(b"]")
            listed.append(numbers)
            piece, inside = closing + piece, not closing
        text += piece
    return json_object(text), list_key, listed


def _parse_list(pieces: "list[bytes]") -> "list[Any]":
    found: "list[Any]" = []
    rest = b""
    try:
        while pieces:
            whole, _, rest = (rest + pieces.pop(0)).rpartition(b",")
            found.extend(json.loads(b"[" + whole + b"]"))
        found.extend(json.loads(b"[" + rest + b"]"))
    except ValueError:
        raise MessageError("one of its prices is not a number, or out of range")
    return found


def _check_format(payload: "dict[str, Any]") -> None:
    found = _integer(payload, "format", 1, 1 << 20)
    if found > FORMAT:
        raise MessageError("it has format %d, which needs a newer Tauheat" % found)


def _integer(payload: "dict[str, Any]", name: str, low: int, high: int) -> int:
    value = payload.get(name)
    if type(value) is not int or not low <= value <= high:
        raise MessageError("its %s is missing or out of range" % name)
    return value


def _prices(payload: "dict[str, Any]", withdrawn: bool) -> "list[float | None]":
    prices = payload.get("withdrawn_ct_kwh" if withdrawn else "prices_ct_kwh")
    fewest = 0 if withdrawn else 1
    if not isinstance(prices, list) or not fewest <= len(prices) <= MAX_SLOTS:
        raise MessageError("it does not hold 1 to %d prices" % MAX_SLOTS)
    for price in prices:
        if price is not None and not (
            type(price) in (int, float) and -MAX_PRICE_CT_KWH <= price <= MAX_PRICE_CT_KWH
        ):
            raise MessageError("one of its prices is not a number, or out of range")
    return prices
