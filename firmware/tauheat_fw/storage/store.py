"""Small records in flash that survive a power cut at any moment, within a budget of writes."""

import json
import os
from binascii import crc32

from tauheat_fw.settings.fields import SettingsError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

WRITES_PER_DAY = 48
_BURST = 16  # may be written at once; the rest of the budget is earned through the day
_URGENT_RESERVE = 4
_WRITE_EVERY_S = 86400 // (WRITES_PER_DAY - _BURST)
_MAGIC = b"TH"
_FORMAT = 1
_MAX_SETTINGS_BYTES = 8192


class Store:
    """The settings file in `folder`, and checksummed records in its `state` folder.

    It is the `Storage` of any platform that has files.
    """

    def __init__(self, folder: str = ".") -> None:
        self._settings_path = f"{folder}/settings.json"
        self._state = f"{folder}/state"
        self._credit_s = _BURST * _WRITE_EVERY_S
        self.writes = 0
        self.problem: "str | None" = None  # why the last write failed
        self.refused: "dict[str, str]" = {}  # records that could not be read, and why

    def earn(self, elapsed_s: int) -> None:
        self._credit_s = min(self._credit_s + elapsed_s, _BURST * _WRITE_EVERY_S)

    def can_write(self, urgent: bool = False) -> bool:
        return self._credit_s >= _WRITE_EVERY_S * (1 if urgent else 1 + _URGENT_RESERVE)

    def load(self, name: str) -> "bytes | None":
        """A record, or None if it is absent, damaged or of a newer format."""
        pieces = self.load_pieces(name, False)
        return pieces[0] if pieces else None

    def load_pieces(self, name: str, by_line: bool = True) -> "list[bytes] | None":
        """The same, line by line."""
        try:
            with open(f"{self._state}/{name}", "rb") as file:
                head = file.read(7)
                pieces: "list[bytes]" = list(file) if by_line else [file.read()]
        except OSError:
            return None
        if head == _head(pieces):
            return pieces
        newer = head[:2] == _MAGIC and len(head) == 7 and head[2] > _FORMAT
        self.refused[name] = "written by newer firmware" if newer else "damaged"
        return None

    def save(self, name: str, data: "bytes | list[bytes]", urgent: bool = False) -> bool:
        """Whether the record is now in flash. Only `urgent` ones get the last of the budget.

        A long record can be given in pieces, as the heap may have no block for the whole.
        """
        path, pieces = f"{self._state}/{name}", data if isinstance(data, list) else [data]
        pieces = [_head(pieces)] + pieces
        try:
            with open(path, "rb") as file:
                if all(file.read(len(piece)) == piece for piece in pieces) and not file.read(1):
                    return True
        except OSError:
            pass
        return self._write(path, pieces, urgent)

    def load_settings(self) -> "Any":
        """The settings document, not yet checked."""
        try:
            if os.stat(self._settings_path)[6] > _MAX_SETTINGS_BYTES:
                raise SettingsError(f"the file is larger than {_MAX_SETTINGS_BYTES} bytes")
            with open(self._settings_path, "rb") as file:
                text = file.read()
        except OSError:
            raise SettingsError("the file is missing; run `tauheat flash`")
        try:
            return json.loads(text[3:] if text.startswith(b"\xef\xbb\xbf") else text)
        except (ValueError, RuntimeError):  # deep nesting exhausts the stack
            raise SettingsError("the file is not valid JSON")

    def save_settings(self, document: object, urgent: bool = False) -> bool:
        text = json.dumps(document).encode()
        if len(text) > _MAX_SETTINGS_BYTES:
            raise SettingsError(f"the settings would be larger than {_MAX_SETTINGS_BYTES} bytes")
        return self._write(self._settings_path, [text], urgent)

    def _write(self, path: str, pieces: "list[bytes]", urgent: bool) -> bool:
        if not self.can_write(urgent):
            return False
        self._credit_s -= _WRITE_EVERY_S  # a failed write wears the flash too
        self.writes += 1
        try:
            os.mkdir(self._state)
        except OSError:
            pass
        try:
            # Beside its target: a move between folders, cut short, can hide a third file.
            with open(path + ".new", "wb") as file:
                for piece in pieces:
                    file.write(piece)
            os.rename(path + ".new", path)  # littlefs replaces a file in one step
        except OSError as error:
            self.problem = f"cannot write to flash: {error}"
            return False
        self.problem = None
        return True


def _head(pieces: "list[bytes]") -> bytes:
    checksum = 0
    for piece in pieces:
        checksum = crc32(piece, checksum)
    return _MAGIC + bytes([_FORMAT]) + checksum.to_bytes(4, "big")
