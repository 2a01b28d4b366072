"""What the job says on its way. Unless logging is set up otherwise, it goes to standard error."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date

_said: ContextVar[set[str]] = ContextVar("said")


@contextmanager
def without_repeats() -> Iterator[None]:
    """Pricing and the season's page read the same files, and would report the same faults."""
    token = _said.set(set())
    try:
        yield
    finally:
        _said.reset(token)


def note(text: str) -> None:
    _say(f"Note: {text}")


def warn(text: str) -> None:
    _say(f"Warning: {text}")


def listed(days: Sequence[date]) -> str:
    return ", ".join(map(str, days[:3])) + f" and {len(days) - 3} more" * (len(days) > 3)


def _say(line: str) -> None:
    said = _said.get(set())
    if line not in said:
        said.add(line)
        logging.getLogger("tauheat").warning("%s", line)
