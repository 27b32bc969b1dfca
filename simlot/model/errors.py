"""The errors that simlot raises on purpose. The command line prints them and exits with 2."""

import reprlib
from collections.abc import Iterable
from difflib import get_close_matches


class SimlotError(Exception):
    """The base of every error that simlot raises on purpose."""


class InputError(SimlotError):
    """A file, scenario, plan or argument is wrong. The message names the place and the fix."""


class MethodError(SimlotError):
    """A method does not fit the scenario. The message says which do."""


class InfeasibleError(SimlotError):
    """No plan can meet the scenario. The message names the first thing that cannot be met."""


def suggest(word: object, choices: Iterable[str]) -> str:
    """The fix for a name that is not among the choices."""
    names = list(choices)
    if nearest := get_close_matches(str(word)[:100], names[:2000], n=1):
        return f"did you mean {nearest[0]!r}?"
    if not names:
        return "there is none to choose from"
    return "choose from " + " ".join(", ".join(names[:15]).split()) + ", ..." * (len(names) > 15)


def shown(value: object) -> str:
    """A user's value, short enough for a one-line message."""
    short = reprlib.Repr()
    short.maxstring = short.maxother = 60
    return short.repr(value)
