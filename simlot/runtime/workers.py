"""Independent tasks on this machine's cores, or on a Dask cluster."""

import math
import signal
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from threading import Event, Thread
from typing import TYPE_CHECKING, TypeVar

from simlot.model.errors import InputError
from simlot.runtime.budget import Budget, handling_interrupt, interrupted, watch
from simlot.runtime.garbage import collect_seldom
from simlot.runtime.incidents import collecting_incidents, report_incident
from simlot.runtime.progress import listening, report_progress

if TYPE_CHECKING:
    from simlot.runtime.cluster import Cluster

T = TypeVar("T")
R = TypeVar("R")

# About what starting processes and loading kernels in them takes.
_START_SECONDS = 4
# And what it takes to send tasks to those that are running.
_SEND_SECONDS = 1


@dataclass(frozen=True)
class Workers:
    """Where tasks run: `jobs` processes here (default: all cores), or the Dask `cluster`.

    Past the command's `budget`, a cluster that lags is not waited for.
    """

    jobs: int | None = None
    cluster: str | None = None
    budget: Budget = field(default_factory=Budget, compare=False, repr=False)
    # The sizes of the pools that it has started, which stay up between calls.
    _started: set[int] = field(default_factory=set, compare=False, repr=False, init=False)

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"jobs: {self.jobs} is too few; use 1 or more, or leave it out")

    @property
    def count(self) -> int:
        """How many tasks run at once."""
        if self.cluster and not self._remote.lost:
            return self._remote.thread_count()
        from joblib import cpu_count

        return self.jobs or cpu_count()

    def if_worth(self, seconds: float) -> "Workers":
        """These workers, or this process alone for work shorter than starting others."""
        least = _SEND_SECONDS if self._started else _START_SECONDS
        return self if self.cluster or seconds > least else Workers(1)

    def map(self, function: Callable[[T], R], tasks: Sequence[T], stage: str = "") -> Iterator[R]:
        """The results in the tasks' order, each as soon as it is ready."""
        if len(tasks) <= 1 and not self.cluster:
            yield from map(function, tasks)
            return
        run = self._map_on_cluster if self.cluster else self._map_here
        for done, (result, incidents) in enumerate(run(partial(_observed, function), tasks), 1):
            for message in incidents:
                report_incident(message)
            report_progress(stage, done / len(tasks))
            yield result

    def _map_here(self, function: Callable[[T], R], tasks: Sequence[T]) -> Iterator[R]:
        if len(tasks) <= 1 or self.count == 1:
            return (_quietly(function, task) for task in tasks)
        self._started.add(self.count)
        return _map_on_cores(min(self.count, len(tasks)), function, tasks)

    def _map_on_cluster(self, function: Callable[[T], R], tasks: Sequence[T]) -> Iterator[R]:
        ready: dict[int, R] = {}
        done = 0
        for position, result in self._remote.results(function, tasks):
            ready[position] = result
            while done in ready:
                yield ready.pop(done)
                done += 1
        # What a lost cluster or Ctrl-C left undone. A task whose budget has expired ends at once.
        rest = range(done, len(tasks))
        team = Workers(self.jobs).if_worth(self.budget.remaining)
        here = team._map_here(function, [tasks[n] for n in rest if n not in ready])
        yield from (ready[n] if n in ready else next(here) for n in rest)
        yield from here

    @cached_property
    def _remote(self) -> "Cluster":
        from simlot.runtime.cluster import Cluster

        return Cluster(str(self.cluster), self.budget)


def batches_of(tasks: Iterable[T], seconds: Callable[[T], float], enough: float) -> list[list[T]]:
    """The tasks in order, in batches that close at `enough` seconds, to spare the messages."""
    batches: list[list[T]] = []
    load = math.inf
    for task in tasks:
        if load >= enough:
            batches.append([])
            load = 0.0
        batches[-1].append(task)
        load += seconds(task)
    return batches


def _observed(function: Callable[[T], R], task: T) -> tuple[R, list[str]]:
    with collecting_incidents() as incidents:
        return function(task), incidents


def _quietly(function: Callable[[T], R], task: T) -> R:
    with listening(None):
        return function(task)


def _map_on_cores(jobs: int, function: Callable[[T], R], tasks: Sequence[T]) -> Iterator[R]:
    from joblib import Parallel, delayed, parallel_config

    finished, done = Event(), 0
    with tempfile.TemporaryDirectory() as folder:
        stop_file = Path(folder, "stop")

        def pass_on_interrupt() -> None:
            while not finished.wait(0.05):
                if interrupted():
                    stop_file.touch()
                    return

        messenger = Thread(target=pass_on_interrupt, daemon=True)
        messenger.start()
        try:
            # A terminal sends Ctrl-C to the workers too; they must stop by their budgets instead.
            ignore = (signal.SIGINT, signal.SIG_IGN)
            with parallel_config("loky", initializer=signal.signal, initargs=ignore):
                pool = Parallel(jobs, return_as="generator", batch_size=1, max_nbytes=None)
            # Ignoring is inherited, which covers the time before their initializer runs.
            with handling_interrupt(signal.SIG_IGN):
                results = pool(delayed(_in_worker)(function, task, stop_file) for task in tasks)
            for result in results:
                done += 1
                yield result
        except BrokenExecutor:
            # A worker was killed, perhaps for its memory; one process needs the least.
            yield from (_quietly(function, task) for task in tasks[done:])
        finally:
            finished.set()
            messenger.join()


def _in_worker(function: Callable[[T], R], task: T, stop_file: Path) -> R:
    watch(stop_file)
    collect_seldom()
    return function(task)
