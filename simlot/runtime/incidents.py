"""Faults of the machine that a solve survives, on their way to the result's warnings."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from simlot.model.errors import log

_incidents: ContextVar[list[str] | None] = ContextVar("incidents", default=None)


def report_incident(message: str) -> None:
    """To whoever collects them, or else to the log."""
    if (incidents := _incidents.get()) is None:
        log.warning(message)
    elif message not in incidents:
        incidents.append(message)


@contextmanager
def collecting_incidents() -> Iterator[list[str]]:
    """If the work fails, its incidents are passed on: they may be the cause."""
    incidents: list[str] = []
    token = _incidents.set(incidents)
    try:
        try:
            yield incidents
        finally:
            _incidents.reset(token)
    except Exception:
        for message in incidents:
            report_incident(message)
        raise
