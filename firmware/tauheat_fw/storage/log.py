"""The last few events, for people. They go to the serial line too."""

from tauheat_core.localtime import DAY_S, civil_from_days
from tauheat_fw import tracebacks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from tauheat_fw.clock import Clock
    from tauheat_fw.platform import Storage

MAX_LINES = 40
MAX_BYTES = 2400
_MAX_TEXT = 160
MAX_ERROR_TEXT = 400
_RECORD = "log"
_HEADING = "log 1"


class Log:
    def __init__(self, store: "Storage", clock: "Clock", secrets: "Iterable[str]" = ()) -> None:
        self._store = store
        self._clock = clock
        self._secrets = secrets
        self._unsaved: "list[str]" = []  # the others are in flash alone
        self._last = ""
        store.load_pieces(_RECORD)  # so that the store knows from the start if it is damaged

    def add(self, text: str, longest: int = _MAX_TEXT) -> None:
        """Note an event, unless it repeats the one before."""
        text = self.masked(text, longest)
        if text == self._last:
            return
        line = f"{self._stamp()} {text}"
        print(line)
        self._unsaved.append(line)
        self._last = text
        _trim(self._unsaved)

    def add_error(self, what: str, error: BaseException) -> None:
        """Note a crash with its place. It gives up in silence when there is no memory for that."""
        try:
            self.add(error_text(what, error), MAX_ERROR_TEXT)
        except MemoryError:
            pass

    def masked(self, text: str, longest: int = _MAX_TEXT) -> str:
        """One short line that gives no secret away."""
        for secret in self._secrets:
            if secret:
                text = text.replace(secret, "***")
        return "".join(max(character, " ") for character in text[:longest])

    def lines(self) -> "list[str]":
        return _trim(stored_lines(self._store) + self._unsaved)

    def save(self) -> bool:
        pieces = [_HEADING.encode()]
        for line in self.lines():
            pieces.extend((b"\n", line.encode()))
        saved = self._store.save(_RECORD, pieces)
        if saved:
            self._unsaved = []
        return saved

    def _stamp(self) -> str:
        now_s = self._clock.now_s()
        if now_s is None:
            return f"boot+{self._clock.uptime_s}s"
        year, month, day = civil_from_days(now_s // DAY_S)
        hour, minute, second = now_s // 3600 % 24, now_s // 60 % 60, now_s % 60
        return f"{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}Z"


def error_text(what: str, error: BaseException) -> str:
    try:
        place = tracebacks.place(error)
    except Exception:  # the error itself matters more, and memory or flash may be its cause
        place = ""
    return f"{what}: {error!r}" + (place and " at " + place)


def stored_lines(store: "Storage") -> "list[str]":
    pieces, lines = store.load_pieces(_RECORD), []
    while pieces:  # one by one, so that the log is not in memory twice
        lines.append(pieces.pop(0).decode().rstrip("\n"))
    return lines[1:] if lines and lines[0] == _HEADING else []


def _trim(lines: "list[str]") -> "list[str]":
    while len(lines) > MAX_LINES or sum(len(kept) for kept in lines) > MAX_BYTES:
        lines.pop(0)
    return lines
