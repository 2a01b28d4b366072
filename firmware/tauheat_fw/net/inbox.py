"""Verifying a supplier's message, and the record of it that outlasts a restart. An overlay."""

import struct
from array import array
from hashlib import sha256

from tauheat_core.jws import MessageError, Token
from tauheat_core.message import read_token
from tauheat_core.pricelist import PriceList
from tauheat_fw.net.job import NetError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.net.supplier import Follower

# Format, hash of the master key, generation, sequence, start and slot length. The prices follow
# as 32-bit floats, and a withdrawal has none. Format 1 was the message itself, which is text.
_HEAD = "<B32sqqqI"
_FORMAT = 2


def take(follower: "Follower", token: Token) -> None:
    """Follow a message, or raise NetError and change nothing."""
    key = follower.device.settings.net.public_key
    try:
        message = read_token(token, key)
        if message.rank < follower.rank:
            raise MessageError("it is older than the last, or its key is retired")
    except MessageError as error:
        raise NetError("refused a message: " + str(error))
    if message.rank > follower.rank:
        prices, (generation, sequence) = message.price_list(), message.rank
        record = struct.pack(
            _HEAD, _FORMAT, _hash(key), generation, sequence, message.start_s, message.slot_s
        )
        record += bytes(prices.prices_ct_kwh) if prices else b""
        _follow(follower, message.rank, prices)
        follower.unsaved = record
        follower.device.log.add("prices " + follower.state)


def restore(follower: "Follower") -> None:
    device, size = follower.device, struct.calcsize(_HEAD)
    record = device.store.load("message")
    if not record:
        return
    try:
        if record[0] != _FORMAT or len(record) < size:
            take(follower, Token(record))
        else:
            _, signer, generation, sequence, start_s, slot_s = struct.unpack_from(_HEAD, record)
            if signer != _hash(device.settings.net.public_key):
                raise NetError("they were signed with another key")
            values = array("f", record[size:])
            prices = PriceList(start_s, slot_s, values) if values else None
            _follow(follower, (generation, sequence), prices)
        follower.job.note(follower.state + " before the restart")
    except NetError as error:  # as when the device was given to another supplier
        device.log.add("stored prices: " + str(error))


def _follow(follower: "Follower", rank: "tuple[int, int]", prices: "PriceList | None") -> None:
    follower.device.set_prices(prices)
    follower.rank = rank
    follower.state = "received" if prices else "withdrawn by the supplier"


def _hash(key: bytes) -> bytes:
    return bytes(sha256(key).digest())
