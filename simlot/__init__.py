"""Supply planning under random lead times: what to order, from whom, and when to release it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from simlot.model.errors import InfeasibleError, InputError, MethodError, SimlotError
from simlot.model.version import __version__ as __version__

if TYPE_CHECKING:
    from simlot.api.backtest import backtest
    from simlot.api.data import convert, fit, init, load
    from simlot.api.planning import evaluate, lotsize, optimize, simulate
    from simlot.api.studies import reproduce, run, sensitivity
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
    "init",
    "load",
    "lotsize",
    "optimize",
    "reproduce",
    "run",
    "sensitivity",
    "simulate",
]

# Imported on first use, so that `simlot --help` loads neither NumPy nor Numba.
_HOMES = {
    "simlot.api.backtest": ("backtest",),
    "simlot.api.data": ("convert", "fit", "init", "load"),
    "simlot.api.planning": ("evaluate", "lotsize", "optimize", "simulate"),
    "simlot.api.studies": ("reproduce", "run", "sensitivity"),
    "simlot.model.plan": ("Plan", "Result"),
    "simlot.model.scenario": ("Scenario",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'simlot' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
