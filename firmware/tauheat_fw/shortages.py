"""Failures for want of memory: naming them, counting them, and when a restart is the cure."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.clock import Clock
    from tauheat_fw.platform import Memory

STARVED_S = 1800  # so long without enough memory, and a restart is the cure that is left
_LONGEST_WAIT_S = 86400
_SOCKET_BYTES = 7000  # with less of the system's heap, packets are dropped without an error
_ENOMEM, _ENOBUFS = 12, 105


class Shortages:
    def __init__(self, memory: "Memory", clock: "Clock") -> None:
        self._memory = memory
        self._clock = clock
        self.count = 0
        self._starved_s: "dict[object, int]" = {}  # the uptime since which a job has lacked memory

    def figures(self) -> "dict[str, Any]":
        return dict(self._memory.heap_figures(), shortages=self.count)

    def note_failure(self, job: object, error: BaseException) -> str:
        """Returns words for the failure if a want of memory explains it, and else none."""
        words = self._in_words(error)
        if words:
            self.count += 1
            self._starved_s.setdefault(job, self._clock.uptime_s)
        else:
            self.note_success(job)
        return words

    def note_success(self, job: object) -> None:
        self._starved_s.pop(job, None)

    def claim_restart(self) -> bool:
        """Whether to restart now. Each restart in a row that did not help doubles the wait."""
        if not self._starved_s:
            return False
        since_s = min(self._starved_s.values())
        in_vain = self._memory.starved_restarts() if since_s < STARVED_S else 0
        if self._clock.uptime_s - since_s < min(STARVED_S << in_vain, _LONGEST_WAIT_S):
            return False
        self._memory.set_starved_restarts(min(in_vain + 1, 8))
        return True

    def _in_words(self, error: BaseException) -> str:
        if isinstance(error, MemoryError):
            return "too little of Python's heap (MemoryError)"
        # A driver's errors may have a text and no number.
        if isinstance(error, OSError) and (
            error.errno in (_ENOMEM, _ENOBUFS) or "Memory" in str(error)
        ):
            return "too little system memory (ENOMEM)"
        free = self._memory.heap_figures()["system_free_bytes"]
        if free is not None and free < _SOCKET_BYTES:
            return "too little system memory for the network's packets"
        return ""
