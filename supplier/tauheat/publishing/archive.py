"""Every signed message, kept for good in a folder beside the message file.

Each is a file of its own, named for its sequence, and names the sequence of the one before. So the
public key alone shows whether one was altered or removed.
"""

import json
from base64 import urlsafe_b64decode
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from tauheat.publishing.files import read_small_file
from tauheat.publishing.record import PublishedPrices
from tauheat.support.atomic import write_file
from tauheat.support.errors import InputError
from tauheat_core.jws import MessageError
from tauheat_core.message import read_message

SUFFIX = ".archive"


@dataclass(frozen=True)
class SignedMessage:
    token: bytes
    rank: tuple[int, int]  # the key's generation, and the sequence
    record: PublishedPrices
    previous: int | None  # the sequence of the message that it replaced

    @staticmethod
    @lru_cache(maxsize=4096)  # a job reads the archive before it publishes, and again afterwards
    def verified(token: bytes, master_key: bytes) -> "SignedMessage":
        """Raises MessageError for whatever a device would refuse."""
        message = read_message(token, master_key)
        previous = json.loads(urlsafe_b64decode(token.split(b".")[1] + b"==")).get("previous")
        previous = previous if isinstance(previous, int) else None
        return SignedMessage(token.strip(), message.rank, PublishedPrices.of(message), previous)

    @property
    def sequence(self) -> int:
        return self.rank[1]

    @property
    def signed_s(self) -> float:
        return self.sequence / 1000


class MessageArchive:
    def __init__(self, message_file: Path, master_key: bytes) -> None:
        self.folder = message_file.with_name(message_file.name + SUFFIX)
        self._master_key = master_key

    def path(self, sequence: int) -> Path:
        return self.folder / f"{sequence}.jws"

    def keep(self, message: SignedMessage) -> None:
        """This also mends a damaged copy."""
        if self.read(message.sequence) != message:
            write_file(self.path(message.sequence), message.token)

    def sequences(self) -> list[int]:
        """Of all files, genuine or not, oldest first."""
        names = (path.stem for path in self.folder.glob("*.jws"))
        return sorted(int(name) for name in names if name.isascii() and name.isdigit())

    def read(self, sequence: int) -> SignedMessage | None:
        """None unless the file is that very message."""
        with suppress(InputError, MessageError):
            message = SignedMessage.verified(read_small_file(self.path(sequence)), self._master_key)
            if message.sequence == sequence:
                return message
        return None

    def newest(self) -> SignedMessage | None:
        return next(filter(None, map(self.read, reversed(self.sequences()))), None)
