"""Small records in flash that survive a power cut at any moment, within a budget of writes."""

import json
import os
from binascii import crc32

from tauheat_fw.settings.fields import SettingsError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# The kinds of write. The first two share a budget, of which URGENT ones get the last. What people
# change has a budget of its own. A MARK needs none: it is a few bytes, which littlefs appends to
# its folder without erasing a block, and whoever writes one bounds how often.
ROUTINE, URGENT, CHANGE, MARK = 0, 1, 2, 3
WRITES_PER_DAY = 48
_BURST = 16  # may be written at once; the rest of the budget is earned through the day
_URGENT_RESERVE = 4
_WRITE_EVERY_S = 86400 // (WRITES_PER_DAY - _BURST)
CHANGES_AT_ONCE = 48
_CHANGE_EVERY_S = 900
_MAGIC = b"TH"
_FORMAT = 1
_MAX_SETTINGS_BYTES = 8192


class Store:
    """The settings file in `folder`, and checksummed records in its `state` folder.

    It is the `Storage` of any platform that has files.
    """

    def __init__(self, folder: str = ".", state: str = "state") -> None:
        self._settings_path = f"{folder}/settings.json"
        self._state = f"{folder}/{state}"
        self._credit_s = _BURST * _WRITE_EVERY_S
        self._change_credit_s = CHANGES_AT_ONCE * _CHANGE_EVERY_S
        self.writes = 0  # without the marks
        self.problem: "str | None" = None  # why the last write failed
        self.refused: "dict[str, str]" = {}  # records that could not be read, and why

    def earn(self, elapsed_s: int) -> None:
        self._credit_s = min(self._credit_s + elapsed_s, _BURST * _WRITE_EVERY_S)
        most_s = CHANGES_AT_ONCE * _CHANGE_EVERY_S
        self._change_credit_s = min(self._change_credit_s + elapsed_s, most_s)

    def can_write(self, kind: int = ROUTINE) -> bool:
        if kind >= CHANGE:
            return kind == MARK or self._change_credit_s >= _CHANGE_EVERY_S
        return self._credit_s >= _WRITE_EVERY_S * (1 if kind == URGENT else 1 + _URGENT_RESERVE)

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

    def save(self, name: str, data: "bytes | list[bytes]", kind: int = ROUTINE) -> bool:
        """Whether the record is now in flash.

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
        return self._write(path, pieces, kind)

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

    def save_settings(self, document: object, kind: int = ROUTINE) -> bool:
        text = json.dumps(document).encode()
        if len(text) > _MAX_SETTINGS_BYTES:
            raise SettingsError(f"the settings would be larger than {_MAX_SETTINGS_BYTES} bytes")
        return self._write(self._settings_path, [text], kind)

    def _write(self, path: str, pieces: "list[bytes]", kind: int) -> bool:
        if not self.can_write(kind):
            return False
        if kind == CHANGE:  # a failed write wears the flash too
            self._change_credit_s -= _CHANGE_EVERY_S
        elif kind != MARK:
            self._credit_s -= _WRITE_EVERY_S
        self.writes += kind != MARK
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
