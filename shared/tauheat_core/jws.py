"""Verifying a compact JWS (RFC 7515) signed with RS256, with nothing but SHA-256 and `pow`.

A public key is its modulus; the exponent is always 65537.
"""

import json
from binascii import a2b_base64, b2a_base64
from hashlib import sha256

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

EXPONENT = 65537
MIN_KEY_BYTES = 256  # RSA-2048, the least that RFC 7518 allows for RS256
MAX_KEY_BYTES = 512  # RSA-4096
# JSON is parsed before it is known to be genuine, so what it can allocate is capped.
_MAX_CONTAINERS = 8
_MAX_VALUES = 256
_PIECE_BYTES = 256  # decoded at a time, so that no large block of heap is needed
_SHA256_INFO = b"\x30\x31\x30\x0d\x06\x09\x60\x86\x48\x01\x65\x03\x04\x02\x01\x05\x00\x04\x20"


class MessageError(ValueError):
    """A message must not be followed. The text says why, and repeats none of its content."""


def encode(data: bytes) -> bytes:
    return b2a_base64(data).rstrip(b"=\n").replace(b"+", b"-").replace(b"/", b"_")


def decode(text: "bytes | memoryview") -> bytes:
    """Unpadded base64url."""
    text = bytes(text)
    try:
        data = a2b_base64(text.replace(b"-", b"+").replace(b"_", b"/") + b"=" * (-len(text) % 4))
        if encode(data) == text:  # the library skips stray characters
            return data
    except ValueError:
        pass
    raise MessageError("it is damaged or cut off")


def read_key(text: str) -> bytes:
    """A modulus, from the base64url form that it has in a JWK."""
    key = decode(text.encode())
    if not MIN_KEY_BYTES <= len(key) <= MAX_KEY_BYTES or key[0] < 0x80:
        raise MessageError("it is not an RSA key of 2048 to 4096 bits")
    return key


class Token:
    """A compact JWS. It is hashed and decoded as it is fed, so its text is never held whole."""

    def __init__(self, start: bytes = b"") -> None:
        self._hash: "Any" = sha256()
        self._parts: "list[Any]" = [[]]  # the decoded pieces of each, or None for a damaged one
        self._held = self._digest = b""
        self.feed(start)

    def feed(self, data: bytes) -> None:
        parts = self._parts
        for at in range(0, len(data), _PIECE_BYTES):
            for dots, text in enumerate(data[at : at + _PIECE_BYTES].split(b".")):
                if dots and len(parts) < 4:
                    self._decode(len(self._held))
                    self._hash.update(b"." if len(parts) == 1 else b"")
                    parts.append([])
                self._held += text
                if parts == [[]]:
                    self._held = self._held.lstrip()
                self._decode(len(self._held.rstrip()) // 4 * 4)

    def fingerprint(self) -> bytes:
        """The same for the same token only. Nothing can be fed after this, or the others below."""
        if not self._digest:
            self._decode(len(self._held.rstrip()))
            self._digest = self._hash.digest()
        of_signature: bytes = sha256(b"".join(self._parts[-1] or ())).digest()
        return self._digest + of_signature + bytes([len(self._parts)])

    def unverified_pieces(self, kind: str) -> "list[bytes]":
        """The payload's text, if the header has this `typ`. The caller may empty the list."""
        self.fingerprint()
        if len(self._parts) != 3:
            raise MessageError("it is cut off, or not a signed message")
        header = json_object(b"".join(self._part(0)))
        if header.get("alg") != "RS256" or header.get("typ") != kind or "crit" in header:
            raise MessageError("it is not of type " + kind + ", signed with RS256")
        return self._part(1)

    def unverified_payload(self, kind: str) -> "dict[str, Any]":
        return json_object(b"".join(self.unverified_pieces(kind)))

    def is_signed_by(self, key: bytes) -> bool:
        self.fingerprint()
        signature = b"".join(self._part(-1))
        if len(self._parts) != 3 or len(signature) != len(key) or signature >= key:
            return False
        # Building the whole block and comparing it leaves no padding parser to deceive (RFC 8017).
        tail = b"\x00" + _SHA256_INFO + self._digest
        block = b"\x00\x01" + b"\xff" * (len(key) - len(tail) - 2) + tail
        return pow(_number(signature), EXPONENT, _number(key)) == _number(block)

    def _part(self, index: int) -> "list[bytes]":
        if self._parts[index] is None:
            raise MessageError("it is damaged or cut off")
        return self._parts[index]  # type: ignore[no-any-return]

    def _decode(self, size: int) -> None:
        parts, text, self._held = self._parts, self._held[:size], self._held[size:]
        if len(parts) < 3:
            self._hash.update(text)
        try:
            if text and parts[-1] is not None:
                parts[-1].append(decode(text))
        except MessageError:
            parts[-1] = None


def unverified_payload(token: bytes, kind: str) -> "dict[str, Any]":
    """The payload of a token whose header has this `typ`."""
    return Token(token).unverified_payload(kind)


def is_signed_by(token: bytes, key: bytes) -> bool:
    return Token(token).is_signed_by(key)


def _number(data: bytes) -> int:
    return int.from_bytes(data, "big")


def json_object(text: bytes) -> "dict[str, Any]":
    """Parse what is not yet known to be genuine, or raise MessageError."""
    found = None
    if text.count(b"[") + text.count(b"{") <= _MAX_CONTAINERS and text.count(b",") <= _MAX_VALUES:
        try:
            found = json.loads(text)
        except ValueError:
            pass
    if not isinstance(found, dict):
        raise MessageError("it is damaged, or not a signed message")
    return found
