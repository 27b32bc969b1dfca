"""A purchase history is the user's own data, also where the command does not read it."""

from contextlib import suppress
from pathlib import Path

from simlot.files.guard.ledger import guarded, real_path
from simlot.files.tables.opening import TABLE_SUFFIXES, open_sheets
from simlot.model.errors import InputError


def check_no_history(path: Path) -> None:
    file = real_path(path)
    if file.suffix.lower() in TABLE_SUFFIXES and file.is_file() and _holds_history(file):
        raise InputError(
            f"{path}: is a purchase history, and would be lost; give the output another name"
        )


def _holds_history(file: Path) -> bool:
    from simlot.files.history.columns import is_history

    with suppress(InputError), guarded(apart=True):
        # The usual headings are found in any code page, and this one takes every byte.
        return any(is_history(sheet) for sheet in open_sheets(file, "latin-1") if any(sheet.rows()))
    return False
