"""The same tasks on a Dask cluster (the extra `cluster`)."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from simlot.model.errors import InputError
from simlot.runtime.budget import interrupted

T = TypeVar("T")
R = TypeVar("R")


def thread_count(address: str) -> int:
    with _connect(address) as client:
        return max(1, sum(client.nthreads().values()))


def map_on_cluster(address: str, function: Callable[[T], R], tasks: Sequence[T]) -> Iterator[R]:
    """The results in order. The scheduler gives a lost worker's tasks to the others."""
    with _connect(address) as client:
        # Wrapped, so that Dask does not look for its own keys inside a task's tuples and text.
        futures = [client.submit(_Call(function, task), pure=False, key=None) for task in tasks]
        for future, task in zip(futures, tasks, strict=True):
            yield _outcome(future, function, task)


class _Call:
    def __init__(self, function: Callable[[Any], Any], task: Any) -> None:
        self.function, self.task = function, task

    def __call__(self) -> Any:
        return self.function(self.task)


def _outcome(future: Any, function: Callable[[T], R], task: T) -> R:
    while future.done() or not interrupted():
        try:
            return future.result(timeout=0.2)
        except TimeoutError:
            continue
    # Ctrl-C does not reach the cluster; here the task's budget has expired, so it ends at once.
    future.cancel()
    return function(task)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "cluster: Dask is not installed; install simlot with its extra, as in "
            'pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cluster: no Dask scheduler answers at {address!r} ({error}); "
            "start one with `dask scheduler`, or leave the option out"
        ) from None
    try:
        client.wait_for_workers(1, timeout=30)
    except TimeoutError:
        client.close()
        raise InputError(
            f"cluster: the scheduler at {address!r} has no workers; "
            f"start some with `dask worker {address}`"
        ) from None
    return client
