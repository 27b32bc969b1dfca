"""The options for reading a history, as parameters of the functions and commands that take them.

Such a function has one parameter, `reading`, in their place. Its callers, `inspect.signature` and
`help` see a keyword for each option, and the function gets their values in a dictionary.
"""

import datetime as dt
import inspect
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any, Protocol, TypeVar

from simlot.files.erp.history.options import ABOUT, ROLES, Entry, Kind

T = TypeVar("T")
Reading = dict[str, Any]

_TYPES: dict[Kind, Any] = {
    Kind.COLUMN: str,
    Kind.NAME: str,
    Kind.FLAG: bool,
    Kind.PERIOD: str,
    Kind.DATE: dt.date | str,
    Kind.HALF_LIFE: float | str | None,
    Kind.NAMED_COLUMNS: Sequence[str] | Mapping[str, str],
}


class Decorator(Protocol):
    def __call__(self, function: Callable[..., T], /) -> Callable[..., T]: ...


def with_history_keywords(defaults: Mapping[str, Any]) -> Decorator:
    """Give a public function a keyword for each of these options.

    In its docstring, `{options}` becomes their entries, `{columns}` the names of those that name
    a column, and `{others}` the names of the rest.
    """
    annotations = {}
    for name, default in defaults.items():
        annotation = _TYPES[ABOUT[name].kind]
        annotations[name] = annotation | None if default is None else annotation

    def decorate(function: Callable[..., T]) -> Callable[..., T]:
        offered = with_parameters(function, defaults, annotations)
        offered.__doc__ = _filled_in(inspect.getdoc(function) or "", list(defaults))
        return offered

    return decorate


def with_parameters(
    function: Callable[..., T], defaults: Mapping[str, Any], annotations: Mapping[str, Any]
) -> Callable[..., T]:
    """The function with a keyword for each of the `defaults`, in place of `reading`."""

    @wraps(function)
    def offered(*arguments: Any, **keywords: Any) -> T:
        reading = {name: keywords.pop(name, default) for name, default in defaults.items()}
        return function(*arguments, reading=reading, **keywords)

    signature = inspect.signature(function)
    parameters = []
    for parameter in signature.parameters.values():
        if parameter.name == "reading":
            parameters += [
                parameter.replace(name=name, default=default, annotation=annotations[name])
                for name, default in defaults.items()
            ]
        else:
            parameters.append(parameter)
    vars(offered)["__signature__"] = signature.replace(parameters=parameters)
    offered.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    offered.__annotations__["return"] = signature.return_annotation
    return offered


def _filled_in(docstring: str, names: list[str]) -> str:
    sharing: dict[Entry, list[str]] = defaultdict(list)
    for name in names:
        sharing[ABOUT[name].entry].append(name)
    entries = [
        f"{', '.join(sharers)} : {entry.type}\n    {entry.text}"
        for entry, sharers in sharing.items()
    ]
    return (
        docstring.replace("{options}", "\n".join(entries))
        .replace("{columns}", ", ".join(name for name in names if name in ROLES))
        .replace("{others}", ", ".join(name for name in names if name not in ROLES))
    )
