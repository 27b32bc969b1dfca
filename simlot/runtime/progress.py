"""Solvers say how far they are; the command line listens and draws a bar."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float], None]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def report_progress(stage: str, fraction: float) -> None:
    if listener := _listener.get():
        listener(stage, min(fraction, 1.0))


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Send progress to the listener; None silences an inner solve."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
