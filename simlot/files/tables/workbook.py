"""A workbook's sheets, read in a process of their own.

A few bytes can describe a sheet of billions of cells, and calamine may then abort the process that
called it. So `workbook_reader` runs apart, with a cap on its memory.
"""

import marshal
import subprocess
import sys
from collections.abc import Iterator
from functools import partial

from simlot.files.tables.table import Row, Sheet
from simlot.model.errors import InputError

SIGNATURES = (b"PK\3\4", b"\xd0\xcf\x11\xe0")
_READER = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from simlot.files.tables.workbook_reader.main import main; main()"
)
_TOO_LARGE = (
    "the workbook is past the limit of what can be read; delete any stray cell far from the "
    "table (Ctrl+End finds it), or save the table as CSV"
)


def workbook_sheets(data: bytes) -> list[Sheet]:
    words = [sys.executable, "-P", "-c", _READER, *sys.path]
    done = subprocess.run(words, input=data, capture_output=True)
    if done.returncode:
        raise InputError(_TOO_LARGE)
    answer = marshal.loads(done.stdout)
    if isinstance(answer, str):
        if "limit exceeded" in answer:
            raise InputError(_TOO_LARGE)
        raise InputError(f"cannot be read as a workbook ({answer}); save it again as .xlsx")
    return [
        Sheet(name, partial(_rows, batches), merged=merged, currencies=currencies)
        for name, (batches, merged, currencies) in answer.items()
    ]


def _rows(batches: list[bytes]) -> Iterator[Row]:
    for batch in batches:
        numbers, columns = marshal.loads(batch)
        yield from zip(numbers, zip(*columns, strict=True), strict=True)
