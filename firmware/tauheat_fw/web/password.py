"""The page's password. Only a salted hash of it is stored."""

import os
from binascii import hexlify
from hashlib import sha256

MIN_LENGTH = 8
MAX_LENGTH = 64
_FORMAT = "1"
_ROUNDS = 256  # kept low, as the control loop waits while the chip hashes


def hashed(password: object) -> str:
    """What to store for a new password."""
    if not isinstance(password, str) or not MIN_LENGTH <= len(password) <= MAX_LENGTH:
        raise ValueError(f"a password is text of {MIN_LENGTH} to {MAX_LENGTH} characters")
    return _record(hexlify(os.urandom(8)).decode(), password)


def matches(password: object, stored: str) -> bool:
    parts = stored.split("$")
    if not isinstance(password, str) or len(parts) != 3:
        return False
    # Timing can tell only how much of a hash matched, whose salt the guesser does not know.
    return _record(parts[1], password) == stored


def token(stored: str) -> str:
    """What a browser keeps in place of the password. It ends when the password changes."""
    return hexlify(sha256(b"token " + stored.encode()).digest()[:16]).decode()


def is_token(guess: object, stored: str) -> bool:
    # Hashed first, so that timing does not tell how much of it was right.
    return isinstance(guess, str) and token(guess) == token(token(stored))


def _record(salt: str, password: str) -> str:
    digest = (salt + password).encode()
    for _ in range(_ROUNDS):
        digest = sha256(digest).digest()
    return f"{_FORMAT}${salt}${hexlify(digest).decode()}"
