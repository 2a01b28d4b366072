"""Public keys and base64url, as a JWK has them (RFC 7517). Checking settings needs no more."""

from binascii import a2b_base64, b2a_base64

MIN_KEY_BYTES = 256  # RSA-2048, the least that RFC 7518 allows for RS256
MAX_KEY_BYTES = 512  # RSA-4096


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
