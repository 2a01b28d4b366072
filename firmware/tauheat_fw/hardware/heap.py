"""The chip's two heaps: Python's, and ESP-IDF's, on which Wi-Fi, sockets and TLS live."""

import gc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

STARVED_S = 1800  # so long without enough memory, and a restart is the cure that is left
_LONGEST_WAIT_S = 86400
_SOCKET_BYTES = 7000  # with less of ESP-IDF's heap, packets are dropped without an error
_ENOMEM, _ENOBUFS = 12, 105

shortages = 0
_starved_s: "dict[str, int]" = {}  # the uptime since which a job has failed for want of memory


def figures() -> "dict[str, Any]":
    """Both heaps, for the status. The system's are None on a port that does not tell them."""
    free = largest = None
    try:
        import esp32

        regions: "Any" = esp32.idf_heap_info(esp32.HEAP_DATA)
        free, largest = sum(one[1] for one in regions), max(one[2] for one in regions)
    except ImportError:
        pass
    return {
        "python_used_bytes": gc.mem_alloc(),
        "python_free_bytes": gc.mem_free(),
        "system_free_bytes": free,
        "system_largest_bytes": largest,
        "shortages": shortages,
    }


def shortage(error: BaseException) -> str:
    """Words for a failure that a want of memory explains, else none."""
    if isinstance(error, MemoryError):
        return "too little of Python's heap (MemoryError)"
    # The Wi-Fi driver's errors have a text and no number.
    if isinstance(error, OSError) and (
        error.errno in (_ENOMEM, _ENOBUFS) or "Memory" in str(error)
    ):
        return "too little system memory (ENOMEM)"
    free = figures()["system_free_bytes"]
    if free is not None and free < _SOCKET_BYTES:
        return "too little system memory for the network's packets"
    return ""


def note_failure(job: str, error: BaseException, uptime_s: int) -> None:
    global shortages
    if shortage(error):
        shortages += 1
        _starved_s.setdefault(job, uptime_s)
    else:
        note_success(job)


def note_success(job: str) -> None:
    _starved_s.pop(job, None)


def claim_restart(uptime_s: int) -> bool:
    """Whether to restart now. Each restart in a row that did not help doubles the wait."""
    if not _starved_s:
        return False
    from tauheat_fw.hardware import rtc

    since_s = min(_starved_s.values())
    in_vain = rtc.starved_restarts() if since_s < STARVED_S else 0
    if uptime_s - since_s < min(STARVED_S << in_vain, _LONGEST_WAIT_S):
        return False
    rtc.set_starved_restarts(min(in_vain + 1, 8))
    return True
