"""Running independent jobs here, or on a Dask cluster, with the same results."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

from tauheat.support.errors import TauheatError
from tauheat.support.threads import in_parallel

Job = TypeVar("Job")
Result = TypeVar("Result")
_PATIENCE_S = 10


class Runner(Protocol):
    def __call__(self, work: Callable[[Job], Result], jobs: Sequence[Job], /) -> Iterator[Result]:
        """The results in the order of the jobs.

        A job holds all that it needs and `work` changes none of it, so that a worker needs no
        files and a lost worker's jobs can simply be run again.
        """


def run_here(work: Callable[[Job], Result], jobs: Sequence[Job], /) -> Iterator[Result]:
    return map(work, jobs)


def run_threaded(work: Callable[[Job], Result], jobs: Sequence[Job], /) -> Iterator[Result]:
    return iter(in_parallel(work, jobs))


@contextmanager
def runner(scheduler: str | None, otherwise: Runner = run_here) -> Iterator[Runner]:
    """Runs jobs on the Dask scheduler at this address, if there is one."""
    if not scheduler:
        yield otherwise
        return
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise TauheatError(
            "--scheduler needs Dask: install Tauheat with its `cluster` extra"
        ) from None
    try:
        client: Any = Client(scheduler, timeout=_PATIENCE_S, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise TauheatError(f"no Dask scheduler answers at {scheduler}: {error}") from error

    def run_there(work: Callable[[Job], Result], jobs: Sequence[Job], /) -> Iterator[Result]:
        # Wrapped, or Dask would search a job's tuples and lists for tasks of its own.
        futures = [client.submit(_Call(work, job), pure=False) for job in jobs]
        for future in futures:
            try:
                yield future.result()
            except (KilledWorker, CancelledError, ImportError) as error:
                raise TauheatError(
                    f"the cluster at {scheduler} did not finish a job; its workers need this "
                    f"version of Tauheat and a scheduler that stays up: {error}"
                ) from error

    with client:
        try:
            client.wait_for_workers(1, timeout=6 * _PATIENCE_S)
        except TimeoutError:
            raise TauheatError(f"the Dask scheduler at {scheduler} has no workers") from None
        yield run_there


class _Call:
    def __init__(self, work: Callable[[Any], Any], job: Any) -> None:
        self.work, self.job = work, job

    def __call__(self) -> Any:
        return self.work(self.job)
