"""The time that a solve may take, and Ctrl-C as a request to stop early."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar

# A search ends the step that it is in, so a solve may pass its limit by this share and this long.
_GRACE_SHARE, _GRACE_SECONDS = 0.1, 2.0


class _Process:
    """What all budgets in this process share."""

    start_up_seconds = 0.0
    # Each spell of start-up: the time of day at its end, and its length.
    spells: ClassVar[list[tuple[float, float]]] = []
    interrupted = False
    # In a worker: a file that the parent creates on Ctrl-C.
    stop_file: Path | None = None


def now() -> float:
    """A clock that stands still while kernels compile or load: that is start-up, not solving."""
    return time.perf_counter() - _Process.start_up_seconds


def discount(seconds: float) -> None:
    _Process.start_up_seconds += seconds
    _Process.spells.append((time.time(), seconds))


@contextmanager
def off_the_clock() -> Iterator[None]:
    """For start-up and writing, in the middle of a solve."""
    began = now()
    try:
        yield
    finally:
        discount(now() - began)


def interrupted() -> bool:
    return _Process.interrupted or bool(_Process.stop_file and _Process.stop_file.exists())


def watch(stop_file: Path | None) -> None:
    _Process.stop_file = stop_file


class Budget:
    """Seconds from now, or no limit. A search asks `expired` often and returns its best so far."""

    def __init__(self, seconds: float | None = None) -> None:
        self.seconds = math.inf if seconds is None else seconds
        self._start = now()
        self._began = time.time()

    @property
    def limited(self) -> bool:
        return math.isfinite(self.seconds)

    @property
    def elapsed(self) -> float:
        return max(0.0, now() - self._start)

    @property
    def remaining(self) -> float:
        return 0.0 if interrupted() else max(0.0, self.seconds - self.elapsed)

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    @property
    def start_up_seconds(self) -> float:
        """The time since it began that was off its clock."""
        return max(0.0, time.time() - self._began - self.elapsed)

    def is_overrun_by(self, seconds: float) -> bool:
        """Whether a solve that took this long has clearly passed the limit."""
        return seconds > self.seconds * (1 + _GRACE_SHARE) + _GRACE_SECONDS

    def share(self, fraction: float) -> "Budget":
        """A budget for one stage: that fraction of what remains."""
        return Budget(self.remaining * fraction if self.limited else None)

    def at_most(self, seconds: float) -> "Budget":
        """A budget for one task: that long from now, unless this one ends sooner."""
        return Budget(min(seconds, self.remaining))

    def __reduce__(self) -> tuple[object, tuple[float, float]]:
        """Sent to a worker, a budget keeps its deadline."""
        return _until, (time.time() + self.remaining, self._began)


def _until(deadline: float, began: float) -> Budget:
    # Compiling for this solve is start-up in a worker too. What it compiled before cost no time.
    start_up = sum(min(seconds, end - began) for end, seconds in _Process.spells if end > began)
    return Budget(max(0.0, deadline - time.time() + start_up))


@contextmanager
def stopping_on_interrupt() -> Iterator[None]:
    """Make the first Ctrl-C expire every budget. A second one raises KeyboardInterrupt."""
    try:
        with handling_interrupt(_on_interrupt):
            yield
    finally:
        _Process.interrupted = False


@contextmanager
def handling_interrupt(handler: Any) -> Iterator[None]:
    """Python lets only the main thread set a handler; elsewhere this does nothing."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def _on_interrupt(*_: object) -> None:
    if _Process.interrupted:
        raise KeyboardInterrupt
    _Process.interrupted = True
