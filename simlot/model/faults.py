"""All of a file's faults in one error, so that they can be mended in one go."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from simlot.model.errors import InputError

SCREENFUL = 20


def listed(faults: Iterable[str]) -> InputError:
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
            raise listed(self._lines.values()) from None


@contextmanager
def gathering() -> Iterator[Faults]:
    """Raise the faults at the block's end, with any error that cut it short."""
    faults = Faults()
    with faults.noting():
        yield faults
    faults.raise_any()
