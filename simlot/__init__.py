"""Supply planning under random lead times: what to order, from whom, and when to release it.

Bad input raises `InputError`, and a method that does not fit the scenario `MethodError`.
These parameters mean the same in every function that has them.

Parameters
----------
scenario, plan : Scenario or Plan, dict or path
    The object, what its file holds, or the file. A scenario may also be a dict of pandas frames,
    laid out as a workbook's sheets.
seed : int
    The same seed gives the same result, unless the time limit cut the search.
time_limit : float, optional
    Seconds for the solve, after which the best result so far is given.
jobs, cluster : int or str, optional
    The processes to use, by default all cores; or the address of a Dask scheduler.
out : path, optional
    A .json, .csv or .xlsx file for the result.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from simlot.model.version import __version__ as __version__

if TYPE_CHECKING:
    from simlot.api.data import convert, fit, load
    from simlot.api.forecasting import forecast
    from simlot.api.imports import init, update
    from simlot.api.planning import evaluate, lotsize, optimize, simulate
    from simlot.api.studies import backtest, reproduce, run, sensitivity
    from simlot.model.errors import InfeasibleError, InputError, MethodError, SimlotError
    from simlot.model.plan import Plan, Result
    from simlot.model.scenario import Scenario

__all__ = [
    "InfeasibleError",
    "InputError",
    "MethodError",
    "Plan",
    "Result",
    "Scenario",
    "SimlotError",
    "backtest",
    "convert",
    "evaluate",
    "fit",
    "forecast",
    "init",
    "load",
    "lotsize",
    "optimize",
    "reproduce",
    "run",
    "sensitivity",
    "simulate",
    "update",
]

# Imported on first use, so that `simlot --help` and the workbook reader start quickly.
_HOMES = (
    "model.errors",
    "model.scenario",
    "model.plan",
    "api.data",
    "api.forecasting",
    "api.imports",
    "api.planning",
    "api.studies",
)


def __getattr__(name: str) -> Any:
    for home in _HOMES if name in __all__ else ():
        if hasattr(module := import_module(f"simlot.{home}"), name):
            return getattr(module, name)
    raise AttributeError(f"module 'simlot' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
