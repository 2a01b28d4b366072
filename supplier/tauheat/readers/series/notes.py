"""What was taken and what was left out, said once however many files it holds for."""

from collections import Counter
from typing import SupportsInt

_SHOWN = 20  # notes from each end of a long list; those on the sum come last


class Notes:
    def __init__(self) -> None:
        self._sources: dict[str, dict[str, None]] = {}
        self._counts: Counter[str] = Counter()

    def add(self, source: str, text: str) -> None:
        self._sources.setdefault(text, {})[source] = None

    def count(self, source: str, text: str, number: SupportsInt) -> None:
        """`text` ends with a colon, and the sum of the numbers follows it."""
        if int(number):
            self.add(source, text)
            self._counts[text] += int(number)

    def lines(self) -> list[str]:
        lines = [
            f"{name_files(list(sources))}: {text}"
            + (f" {self._counts[text]:,}" if text in self._counts else "")
            for text, sources in self._sources.items()
        ]
        if len(lines) > 3 * _SHOWN:  # each file has a heading of its own
            lines[_SHOWN:-_SHOWN] = [f"{len(lines) - 2 * _SHOWN:,} more notes on single files"]
        return lines


def name_files(sources: list[str]) -> str:
    return sources[0] + (f" and {len(sources) - 1:,} more" if sources[1:] else "")
