"""The errors that simlot raises on purpose. The command line prints them and exits with 2.

All of a file's faults go in one error, so that they can be mended in one go.
"""

import logging
import reprlib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

# For warnings and notices, which the command line prints on stderr.
log = logging.getLogger("simlot")

SCREENFUL = 20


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


def check_known(place: str, kind: str, name: object, known: Collection[str]) -> None:
    if name not in known:
        raise InputError(f"{place}: unknown {kind} {name!r}; {suggest(name, known)}")


def shown(value: object) -> str:
    """A user's value, short enough for a one-line message."""
    short = reprlib.Repr()
    short.maxstring = short.maxother = 60
    return short.repr(value)


def one_error(faults: Iterable[str]) -> InputError:
    """One fault as it is; several under their count, each on an indented line."""
    lines = list(faults)
    if len(lines) == 1:
        return InputError(lines[0])
    more = len(lines) > SCREENFUL
    count = f"more than {SCREENFUL} errors; the first are" if more else f"{len(lines)} errors"
    return InputError("\n  ".join([f"{count}:", *lines[:SCREENFUL]]))


class Faults:
    """The faults found so far. One more than a screenful stops the reading."""

    def __init__(self) -> None:
        self._lines: dict[object, str] = {}
        self._prefix = ""

    def __len__(self) -> int:
        return len(self._lines)

    def within(self, place: str) -> "Faults":
        """The same list, to which faults are added with this place in front."""
        inner = Faults()
        inner._lines, inner._prefix = self._lines, f"{self._prefix}{place}: "
        return inner

    def add(self, fault: str, cause: object = None) -> None:
        """Of faults with one `cause`, only the first is kept."""
        self._lines.setdefault(cause or self._prefix + fault, self._prefix + fault)
        if len(self) > SCREENFUL:
            self.raise_any()

    @contextmanager
    def noting(self) -> Iterator[None]:
        """Keep an InputError, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.add(str(error))

    def raise_any(self) -> None:
        if self._lines:
            raise one_error(self._lines.values()) from None


@contextmanager
def gathering() -> Iterator[Faults]:
    """Raise the faults at the block's end, with any error that cut it short."""
    faults = Faults()
    with faults.noting():
        yield faults
    faults.raise_any()
