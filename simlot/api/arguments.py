"""The arguments that several public functions take."""

import numbers
import os
from collections.abc import Mapping, Sequence
from typing import Any

from simlot.files.exports.write import FRAME_SUFFIXES, check_output, check_writable
from simlot.files.guard.inputs import guarded, note_inputs
from simlot.files.source import Location, as_path
from simlot.model.errors import InputError, shown
from simlot.model.plan import Plan, Result
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget

ScenarioLike = Scenario | Mapping[str, Any] | Location
PlanLike = Plan | Mapping[str, Any] | Location


def whole_number(name: str, value: Any) -> int:
    """Python's own integer, also from NumPy's or from a float such as 1e6."""
    if not isinstance(value, numbers.Real) or value % 1 != 0:
        raise InputError(f"{name}: {shown(value)} is not a whole number; give one")
    return int(value)  # type: ignore[call-overload]


def start(time_limit: float | None) -> Budget:
    """Start a solve's clock."""
    if time_limit is not None and not (isinstance(time_limit, numbers.Real) and time_limit >= 0):
        raise InputError(f"time_limit: {shown(time_limit)} does not fit; give 0 seconds or more")
    return Budget(time_limit)


def with_warnings(result: Result, more: Sequence[str]) -> Result:
    return result.model_copy(update={"warnings": (*result.warnings, *more)})


@guarded()
def check_out(out: Location | None, *inputs: object) -> None:
    """Fail before the work, not after it, and never write over what is being read.

    In a `@guarded()` function, that holds for the files that it opens later too.
    """
    if out is None:
        return
    check_writable(out, FRAME_SUFFIXES)
    note_inputs(as_path(source) for source in inputs if isinstance(source, str | os.PathLike))
    check_output(as_path(out))
