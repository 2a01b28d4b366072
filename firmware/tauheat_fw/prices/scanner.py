"""Reading a JSON object as it arrives, in constant memory."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

MAX_DEPTH = 8
MAX_TOKEN_BYTES = 40  # longer strings are cut short, and longer numbers refused
_VALUE = '{["0'  # what may come next; 0 stands for a number or a literal, and k for a key
_QUOTE, _BACKSLASH = b'"\\'


class Scanner:
    """Calls `found(depth, key, text)` for each plain value, and with no key at an object's end.

    A string's text keeps its opening quote. Values in an array have the array's key.
    """

    def __init__(self, found: "Callable[[int, bytes | None, bytes], None]") -> None:
        self._found = found
        self._open = ""  # the bracket that closes each open container
        self._allowed = "{"
        self._key = b""
        self._token = bytearray()
        self._in_string = self._escaped = False

    def feed(self, piece: bytes) -> None:
        """Raises ValueError where the text stops being JSON."""
        for byte in piece:
            if self._in_string:
                self._string_byte(byte)
            elif byte > 32 and chr(byte) not in '{}[]:,"':
                if len(self._token) == MAX_TOKEN_BYTES:
                    raise ValueError("a number is too long")
                self._token.append(byte)
            else:
                if self._token:
                    self._end_token("0")
                if byte == _QUOTE:
                    self._in_string = True
                    self._token.append(byte)
                elif byte > 32:
                    self._punctuation(chr(byte))

    def finish(self) -> None:
        if self._allowed or self._token:
            raise ValueError("it is cut off")

    def _string_byte(self, byte: int) -> None:
        if byte == _QUOTE and not self._escaped:
            self._in_string = False
            self._end_token("k" if "k" in self._allowed else '"')
            return
        self._escaped = byte == _BACKSLASH and not self._escaped
        if len(self._token) < MAX_TOKEN_BYTES:
            self._token.append(byte)

    def _end_token(self, kind: str) -> None:
        self._expect(kind)
        text, self._token = bytes(self._token), bytearray()
        if kind == "k":
            self._key, self._allowed = text[1:], ":"
        else:
            self._found(len(self._open), self._key, text)
            self._allowed = "," + self._open[-1]

    def _punctuation(self, mark: str) -> None:
        self._expect(mark)
        if mark in "{[":
            if len(self._open) == MAX_DEPTH:
                raise ValueError("it is nested too deeply")
            self._open += "}" if mark == "{" else "]"
            self._allowed = "k}" if mark == "{" else _VALUE + "]"
        elif mark in "}]":
            if mark == "}":
                self._found(len(self._open), None, b"")
            self._open = self._open[:-1]
            self._allowed = self._open and "," + self._open[-1]
        else:
            self._allowed = "k" if mark == "," and self._open[-1] == "}" else _VALUE

    def _expect(self, kind: str) -> None:
        if kind not in self._allowed:
            raise ValueError("it is not valid JSON")
