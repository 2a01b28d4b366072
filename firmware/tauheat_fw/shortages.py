"""Failures for want of memory: naming them, counting them, and when a restart is the cure."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.clock import Clock
    from tauheat_fw.platform import Memory

# So long without enough memory, and a restart is the cure that is left. A restart always mends
# Python's heap, at least for a while. It may do nothing for a driver that finds too little.
HEAP_STARVED_S = 300
STARVED_S = 1800
_LONGEST_WAIT_S = 86400
_SOCKET_BYTES = 7000  # with less of the system's heap, packets are dropped without an error
_ENOMEM, _ENOBUFS = 12, 105
_NO_HEAP = "too little of Python's heap (MemoryError)"
_NO_PACKETS = "too little system memory for the network's packets"
_NO_BUFFERS = "too little system memory (ENOMEM)"


class Shortages:
    def __init__(self, memory: "Memory", clock: "Clock") -> None:
        self._memory = memory
        self._clock = clock
        self.count = 0
        # For each part that lacks memory: the uptime since when, and whether the heap is the cause.
        self._starved: "dict[object, tuple[int, bool]]" = {}

    def watch(self) -> "dict[str, Any]":
        """Figures for the status. A heap that has grown into the network's memory raises no
        error, and only these show it.
        """
        figures = self._memory.heap_figures()
        self.note("system", _is_empty(figures))
        figures["shortages"] = self.count
        return figures

    def note(self, part: object, starved: bool, of_heap: bool = True) -> None:
        if not starved:
            self._starved.pop(part, None)
        elif part not in self._starved:
            self._starved[part] = self._clock.uptime_s, of_heap

    def note_failure(self, part: object, error: BaseException) -> str:
        """Returns words for the failure if a want of memory explains it, and else none."""
        words = self._in_words(error)
        self.count += bool(words)
        self.note(part, bool(words), words != _NO_BUFFERS)
        return words

    def lasting(self, restarts: int) -> "tuple[int, bool] | None":
        """If it is time to restart: the `restarts` before that were in vain, and whether the heap
        is the cause. Each restart in vain doubles the wait.
        """
        for since_s, of_heap in self._starved.values():
            in_vain = restarts if since_s < STARVED_S else 0
            wait_s = min((HEAP_STARVED_S if of_heap else STARVED_S) << in_vain, _LONGEST_WAIT_S)
            if self._clock.uptime_s - since_s >= wait_s:
                return in_vain, of_heap
        return None

    def _in_words(self, error: BaseException) -> str:
        if isinstance(error, MemoryError):
            return _NO_HEAP
        # A driver's errors may have a text and no number.
        if isinstance(error, OSError) and (
            error.errno in (_ENOMEM, _ENOBUFS) or "Memory" in str(error)
        ):
            return _NO_BUFFERS
        return _NO_PACKETS if _is_empty(self._memory.heap_figures()) else ""


def _is_empty(figures: "dict[str, Any]") -> bool:
    free_bytes = figures["system_free_bytes"]
    return free_bytes is not None and free_bytes < _SOCKET_BYTES
