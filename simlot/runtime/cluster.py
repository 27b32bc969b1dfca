"""The same tasks on a Dask cluster (the extra `cluster`).

All talk with the scheduler is in a thread of its own. Any call may hang on a bad link, and the
caller must still see Ctrl-C and its deadline.
"""

import asyncio
import logging
import math
import pickle
import time
from collections.abc import Callable, Coroutine, Iterator, Sequence
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from threading import Event, Lock, Thread
from typing import Any, NamedTuple, TypeVar

from simlot.model.errors import InputError, log
from simlot.model.version import __version__
from simlot.runtime.budget import Budget, interrupted, off_the_clock

T = TypeVar("T")
R = TypeVar("R")


class Waits(NamedTuple):
    # In seconds: for a scheduler, for its first worker, and for another once all are gone.
    connect: float = 10
    first_worker: float = 30
    next_worker: float = 2
    # How long the whole cluster may be silent; and any part of it, once the time is up.
    silence: float = 30
    silence_when_late: float = 5
    # After Ctrl-C, for results that are on their way.
    last_results: float = 1
    # Between looks at this process's own state, and between questions to the scheduler.
    poll: float = 0.02
    heartbeat: float = 0.5


WAITS = Waits()
_THREAD = "simlot-cluster"
_INSTALL = f"install simlot {__version__} for the scheduler and for every worker"


class Cluster:
    """One command's use of a cluster. A fault at the start is an error; a later one, a warning."""

    def __init__(self, address: str, budget: Budget) -> None:
        self.address, self.budget = address, budget
        self.lost = False
        self._threads = 0

    def thread_count(self) -> int:
        if not self._threads:
            with off_the_clock(), _in_background(lambda: _inspect(self.address)) as news:
                while news.empty() and not interrupted():
                    time.sleep(WAITS.poll)
                self._threads = 1 if news.empty() else _unless_error(news.get())
        return self._threads

    def results(self, function: Callable[[T], R], tasks: Sequence[T]) -> Iterator[tuple[int, R]]:
        """Results with their tasks' positions, as they come, until Ctrl-C or the cluster's loss."""
        self.thread_count()
        if self.lost or interrupted() or not tasks:
            return
        job, waiting, leave_at = _Job(self.address, function, tasks), len(tasks), math.inf
        with _in_background(job.run) as ending:
            while waiting and time.monotonic() < leave_at:
                ended = not ending.empty()
                try:
                    position, result = job.results.get(timeout=WAITS.poll)
                except Empty:
                    if cause := _cause(ending.get()) if ended else job.silence(self.budget):
                        self._give_up(cause)
                        return
                    if interrupted():
                        leave_at = min(leave_at, time.monotonic() + WAITS.last_results)
                else:
                    waiting -= 1
                    yield position, pickle.loads(_unless_error(result))

    def _give_up(self, cause: str) -> None:
        self.lost = True
        log.warning(f"cluster {self.address}: {cause}; the rest of the work is done here")


class _Job:
    """Sends tasks, fetches their results, and notes when each worker was last heard of."""

    def __init__(self, address: str, function: Callable[[Any], Any], tasks: Sequence[Any]) -> None:
        from distributed.protocol.pickle import dumps

        self.address = address
        # As bytes, so that Dask neither looks for its keys in a task nor rebuilds it on the way.
        self.calls = [dumps((function, task)) for task in tasks]
        self.results: SimpleQueue[tuple[int, bytes | BaseException]] = SimpleQueue()
        self.heard = [time.monotonic()]

    def silence(self, budget: Budget) -> str | None:
        heard, now = self.heard, time.monotonic()
        if now - max(heard) > WAITS.silence:
            return f"no answer for {WAITS.silence} s"
        if now - min(heard) > WAITS.silence_when_late and budget.expired:
            return "the time is up, and part of it does not answer"
        return None

    async def run(self) -> str:
        """Fetch results until cancelled, or until the cluster fails; then say how it did."""
        client = _client(self.address)
        parts: list[asyncio.Task[str]] = []
        try:
            await client
            parts = [asyncio.create_task(part(client)) for part in (self._fetch, self._watch)]
            done, _ = await asyncio.wait(parts, return_when=asyncio.FIRST_COMPLETED)
            return done.pop().result()
        finally:
            for part in parts:
                part.cancel()
            await asyncio.gather(*parts, return_exceptions=True)
            await _close(client)

    async def _fetch(self, client: Any) -> str:
        from distributed import KilledWorker

        futures = dict(enumerate(client.submit(_call, call, pure=False) for call in self.calls))
        while True:
            # Many at a time and with no timeout, since each trip may be long.
            if ready := {n: future for n, future in futures.items() if future.status == "finished"}:
                for position, result in (await client.gather(ready)).items():
                    self.results.put((position, result))
                    del futures[position]
            for position, future in list(futures.items()):
                if future.status == "cancelled":
                    return "the scheduler is lost"
                if future.status == "error":
                    if isinstance(error := await future.exception(), KilledWorker):
                        return "its workers die on a task"
                    self.results.put((position, error))
                    del futures[position]
            await asyncio.sleep(WAITS.poll)

    async def _watch(self, client: Any) -> str:
        # By worker: its last heartbeat on the scheduler's clock, and when that showed on ours.
        beats: dict[str, tuple[float, float]] = {}
        while True:
            workers, now = (await client.scheduler.identity())["workers"], time.monotonic()
            for name, worker in workers.items():
                if name not in beats or beats[name][0] != worker["last_seen"]:
                    beats[name] = worker["last_seen"], now
            if workers:
                self.heard = [beats[name][1] for name in workers]
            elif now - max(self.heard) > WAITS.next_worker:
                return "no worker is left"
            await asyncio.sleep(WAITS.heartbeat)


async def _inspect(address: str) -> int:
    """The workers' threads, once it is known that they can do simlot's tasks."""
    client = None
    try:
        await (client := _client(address))
        await asyncio.wait_for(_check_versions(client, address), WAITS.first_worker + WAITS.connect)
        return max(1, sum((await client.nthreads()).values()))
    except (OSError, ValueError) as error:
        raise InputError(
            f"cluster: no Dask scheduler answers at {address!r} ({str(error) or 'timed out'}); "
            "start one with `dask scheduler`, or leave the option out"
        ) from None
    finally:
        if client is not None:
            await _close(client)


async def _check_versions(client: Any, address: str) -> None:
    try:
        await client.run_on_scheduler(_version)
    except (ImportError, AttributeError) as error:
        raise InputError(f"cluster: the scheduler lacks simlot ({error}); {_INSTALL}") from None
    try:
        await client.wait_for_workers(1, timeout=WAITS.first_worker)
    except TimeoutError:
        raise InputError(
            f"cluster: the scheduler at {address!r} has no workers; "
            f"start some with `dask worker {address}`"
        ) from None
    versions = {}
    # One worker that does not answer is no reason to do without the others.
    with suppress(TimeoutError):
        versions = await asyncio.wait_for(client.run(_version, on_error="return"), WAITS.connect)
    for worker, version in versions.items():
        if version != __version__ and not isinstance(version, OSError):
            raise InputError(f"cluster: the worker {worker} lacks simlot ({version}); {_INSTALL}")


def _version() -> str:
    return __version__


_loading = Lock()


def _call(call: bytes) -> bytes:
    # Loading imports modules, and two threads that do so at once can deadlock.
    with _loading:
        function, task = pickle.loads(call)
    return pickle.dumps(function(task))


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "cluster: Dask is not installed; install simlot with its extra, as in "
            'pip install ".[cluster]"'
        ) from None
    for handler in logging.getLogger("distributed").handlers:
        handler.addFilter(_from_other_threads)
    return Client(address, timeout=WAITS.connect, set_as_default=False, asynchronous=True)


def _from_other_threads(record: logging.LogRecord) -> bool:
    """Dask logs a traceback for each broken connection; simlot reports the cause instead."""
    return record.threadName != _THREAD


async def _close(client: Any) -> None:
    with suppress(Exception):
        await asyncio.wait_for(client.close(), WAITS.last_results)


def _cause(ending: str | BaseException) -> str:
    if isinstance(ending, str):
        return ending
    lost = isinstance(ending, OSError | asyncio.CancelledError)
    return "the scheduler is lost" if lost else f"Dask failed ({ending!r})"


def _unless_error(outcome: T | BaseException) -> T:
    if isinstance(outcome, BaseException):
        raise outcome
    return outcome


@contextmanager
def _in_background(work: Callable[[], Coroutine[Any, Any, Any]]) -> Iterator[SimpleQueue[Any]]:
    """Run the work until the block ends. The queue gets its result or its exception."""
    outcome: SimpleQueue[Any] = SimpleQueue()
    stop = Event()

    async def until_stopped() -> None:
        # Dask leaves failed tasks behind on a broken connection, and asyncio would print each.
        asyncio.get_running_loop().set_exception_handler(lambda *_: None)
        task = asyncio.create_task(work())
        while not (task.done() or stop.is_set()):
            await asyncio.wait([task], timeout=WAITS.poll)
        task.cancel()
        outcome.put((await asyncio.gather(task, return_exceptions=True))[0])

    thread = Thread(target=lambda: asyncio.run(until_stopped()), name=_THREAD, daemon=True)
    thread.start()
    try:
        yield outcome
    finally:
        stop.set()
        thread.join(2 * WAITS.last_results)
