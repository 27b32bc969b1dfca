"""DEAP's operators, on random numbers that nothing else draws on.

DEAP calls the global `random`, as do the caller and Dask's own threads, and then a seed would not
repeat. So its functions are bound to another `random` here. DEAP itself is left as it is.
"""

import threading
from random import Random
from types import FunctionType, ModuleType, SimpleNamespace
from typing import cast

import deap.algorithms
import deap.tools


class _ThreadsOwn(threading.local):
    def __init__(self) -> None:
        own = Random()
        vars(self).update({name: getattr(own, name) for name in dir(own) if name[0] != "_"})


random = cast(Random, _ThreadsOwn())


def _rebound(module: ModuleType) -> SimpleNamespace:
    names = vars(module) | {"random": random}
    for name, value in vars(module).items():
        if isinstance(value, FunctionType) and value.__globals__ is vars(module):
            names[name] = FunctionType(value.__code__, names, name, value.__defaults__)
    return SimpleNamespace(**names)


algorithms, selection = _rebound(deap.algorithms), _rebound(deap.tools.selection)
crossover, mutation = _rebound(deap.tools.crossover), _rebound(deap.tools.mutation)
