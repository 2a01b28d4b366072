"""Progress on standard error: a bar on terminals, and for the longest runs lines elsewhere."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count


@contextmanager
def progress_bar(label: str, steps: int) -> Iterator[Callable[[], None]]:
    """Yields a function to call after each step."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(label, total=steps)
        yield lambda: bar.advance(task)


@contextmanager
def progress_log(label: str, steps: int) -> Iterator[Callable[[], None]]:
    """As `progress_bar`. In a pipe or a log file, it writes a line for each step."""
    if sys.stderr.isatty():
        with progress_bar(label, steps) as advance:
            yield advance
    else:
        done = count(1)
        yield lambda: print(f"{label}: {next(done)} of {steps}", file=sys.stderr, flush=True)


@contextmanager
def share_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yields a function to call with the share of the work that is done."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(label, total=1)
        yield lambda share: bar.update(task, completed=share)
