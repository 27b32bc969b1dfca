"""`@compiled`: Numba with a disk cache that is safe to rely on."""

import hashlib
import os
import tempfile
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from simlot.model.errors import log
from simlot.runtime.budget import discount

F = TypeVar("F", bound=Callable[..., Any])
_njit: Any = partial(cast(Any, numba.njit), error_model="numpy", no_cfunc_wrapper=True)


def inner(function: F) -> F:
    """For a function that only kernels call. Having no entry from Python, it compiles faster."""
    return cast(F, _njit(no_cpython_wrapper=True)(function))


def inlined(function: F) -> F:
    """For a small step of a hot loop, where a call would count a reference to each array."""
    return cast(F, _njit(no_cpython_wrapper=True, inline="always")(function))


def unmanaged(function: F) -> F:
    """For a larger step of a hot loop that makes no array, and so need count no references."""
    return cast(F, _njit(no_cpython_wrapper=True, _nrt=False)(function))


def compiled(function: F) -> F:
    """Compile on the first call, release the GIL, and keep the code on disk where that can be."""
    config: Any = numba.config
    root, usual = _cache_root(), config.CACHE_DIR
    # Numba notices changes to a kernel's own file only, so the others it calls name the folder.
    folder = _imported_sources(function)
    config.CACHE_DIR = str(root / folder) if root else usual
    try:
        return cast(F, _njit(cache=bool(root), nogil=True)(function))
    finally:
        config.CACHE_DIR = usual


def _imported_sources(function: Callable[..., Any]) -> str:
    files: set[str] = set()
    waiting = [function]
    while waiting:
        current = waiting.pop()
        if current.__code__.co_filename not in files:
            files.add(current.__code__.co_filename)
            waiting += filter(None, map(_callee, list(current.__globals__.values())))
    files.discard(function.__code__.co_filename)
    sources = b"".join(Path(name).read_bytes() for name in sorted(files))
    return hashlib.sha256(sources).hexdigest()[:12]


def _callee(value: Any) -> Callable[..., Any] | None:
    """The function behind a global that a kernel can call."""
    if isinstance(value, numba.core.dispatcher.Dispatcher):
        return value.py_func
    if isinstance(value, FunctionType) and hasattr(value, "in_kernels"):
        return _registered(value)
    return None


_registered = cache(register_jitable(error_model="numpy"))


@cache
def _cache_root() -> Path | None:
    """The first writable folder: the user's choice or the package's own, then the user's cache."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    package = Path(__file__).parents[1] / "__pycache__" / "kernels"
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    for folder in (Path(chosen) if chosen else package, Path(home, "simlot")):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


class _StopsTheClock(event.Listener):
    """Numba holds its lock to compile or load. The lock nests, so only the outermost counts."""

    depth = 0
    since = 0.0

    def on_start(self, _: event.Event) -> None:
        if not self.depth:
            self.since = time.perf_counter()
        self.depth += 1

    def on_end(self, _: event.Event) -> None:
        self.depth -= 1
        if not self.depth:
            discount(time.perf_counter() - self.since)


class _SaysItCompiles(event.Listener):
    said = False

    def on_start(self, happening: event.Event) -> None:
        if not self.said and happening.data["dispatcher"].py_func.__module__.startswith("simlot."):
            self.said = True
            again = "only the first run does" if _cache_root() else "set NUMBA_CACHE_DIR to keep it"
            log.info("Compiling the fast code for this job (%s).", again)

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compiler_lock", _StopsTheClock())
event.register("numba:compile", _SaysItCompiles())
