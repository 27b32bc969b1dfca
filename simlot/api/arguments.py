"""The arguments that several public functions take."""

import numbers
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from simlot.files.disk.inputs import note_inputs
from simlot.files.disk.source import Location, as_path
from simlot.files.guard.write import FRAME_SUFFIXES, check_output, check_writable, write_bytes
from simlot.files.scenarios.load import ScenarioLike, load_scenario
from simlot.files.scenarios.references import background_of, remember_background
from simlot.model.errors import InputError, log, shown
from simlot.model.plan import Result
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget, stopping_on_interrupt
from simlot.runtime.workers import Workers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from simlot.simulation.summary import Simulation
    from simlot.studies.backtest.outcome import Outcome
    from simlot.studies.sensitivity import Sensitivity

_Warned = TypeVar("_Warned", "Simulation", "Sensitivity", "Outcome")

PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def whole_number(name: str, value: Any) -> int:
    """Python's own integer, also from NumPy's or from a float such as 1e6."""
    if not isinstance(value, numbers.Real) or value % 1 != 0:
        raise InputError(f"{name}: {shown(value)} is not a whole number; give one")
    return int(value)  # type: ignore[call-overload]


@contextmanager
def solving(
    time_limit: float | None, jobs: int | None, cluster: str | None
) -> Iterator[tuple[Budget, Workers]]:
    """Start a solve's clock. Within the block, the first Ctrl-C only ends its budget."""
    if time_limit is not None and not (isinstance(time_limit, numbers.Real) and time_limit >= 0):
        raise InputError(f"time_limit: {shown(time_limit)} does not fit; give 0 seconds or more")
    with stopping_on_interrupt():
        yield (budget := Budget(time_limit)), Workers(jobs, cluster, budget)


def overrun_cautions(budget: Budget) -> list[str]:
    """Why a solve took clearly longer than its time limit, if it did.

    Start-up says nothing of the result, so that cause goes to the log alone.
    """
    limit = f"the time limit of {budget.seconds:g} s"
    if budget.is_overrun_by(budget.elapsed):
        return [
            f"the solve took {budget.elapsed:.1f} s, past {limit}: a first complete result, and "
            "its pricing, cannot be cut short; allow longer, or use a machine that is less busy"
        ]
    if budget.is_overrun_by(budget.elapsed + budget.start_up_seconds):
        log.warning(
            "%s does not count the %.1f s spent on loading or compiling code and on writing",
            limit,
            budget.start_up_seconds,
        )
    return []


def with_overrun(result: _Warned, budget: Budget) -> _Warned:
    """A study's result, with any warning that it passed its time limit."""
    return replace(result, warnings=(*result.warnings, *overrun_cautions(budget)))


def with_warnings(result: Result, more: Sequence[str]) -> Result:
    return result.model_copy(update={"warnings": (*result.warnings, *more)})


def checked_input(
    scenario: ScenarioLike, seed: Any, out: Location | None, *others: object
) -> tuple[Scenario, int]:
    """The scenario as planned and the seed, once `out` is known to be none of the inputs."""
    check_out(out, scenario, *others)
    written = load_scenario(scenario)
    if (converted := written.as_planned()) is not written:
        remember_background(converted, background_of(written))
    return converted, whole_number("seed", seed)


def check_out(
    out: Location | None, *inputs: object, suffixes: Sequence[str] = FRAME_SUFFIXES
) -> None:
    """Fail before the work, not after it, and never write over what is being read.

    In a `@guarded()` function, that holds for the files that it opens later too.
    """
    if out is None:
        return
    check_writable(out, suffixes)
    note_inputs(as_path(source) for source in inputs if isinstance(source, str | os.PathLike))
    check_output(as_path(out))


def write_plot(path: Location, figure: "Figure") -> None:
    from simlot.report.style import image

    write_bytes(path, image(figure, as_path(path).suffix.lower().removeprefix("."), dpi=150))
