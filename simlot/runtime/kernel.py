"""Kernels that are compiled only when that pays.

Compiling one takes about a second, and a small job is done in plain Python long before that. Both
forms do the same arithmetic in the same order, so no result depends on which of them ran.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Generic, ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
R = TypeVar("R")

# Small calls add up: after this many of the largest, Python has spent a third of a second or so.
_SMALL_CALLS = 100


def in_kernels(function: Callable[P, R]) -> Callable[P, R]:
    """For a plain function that kernels call too. Unlike `@inner`, it does not import Numba."""
    vars(function)["in_kernels"] = True
    return function


class Kernel(Generic[P, R]):
    """Plain loops that call no kernel. Python takes a few milliseconds at size `small`."""

    def __init__(self, function: Callable[P, R], small: int) -> None:
        self._function, self._small = function, small
        self._left = _SMALL_CALLS * small

    def for_size(self, size: int) -> Callable[P, R]:
        """The form to call on a task of this size. Once compiled, it stays so."""
        self._left = self._left - size if size <= self._small else -1
        return self._interpreted if self._left >= 0 else self._compiled

    def _interpreted(self, *arguments: P.args, **keywords: P.kwargs) -> R:
        # Compiled code computes with infinities in silence too.
        with np.errstate(all="ignore"):
            return self._function(*arguments, **keywords)

    @cached_property
    def _compiled(self) -> Callable[P, R]:
        from simlot.runtime.compiled import compiled

        return compiled(self._function)


def kernel(*, small: int) -> Callable[[Callable[P, R]], Kernel[P, R]]:
    """In place of `@compiled`, for a kernel that small jobs need."""
    return lambda function: Kernel(function, small)
