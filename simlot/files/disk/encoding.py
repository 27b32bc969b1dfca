"""Which encoding a text file has."""

import codecs
import re

from simlot.model.errors import InputError, log

# UTF-32's marks come first, since one of them starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Western text has its accents one or two at a time. Longer runs, the rarest signs and pieces of
# UTF-8 show that the file has another code page, or a mix.
_NOT_WESTERN = re.compile(
    rb"[\x81\x83\x86-\x89\x8d\x8f\x90\x98\x9d]|[\x80-\xff]{4}|[\xc0-\xff]{3}"
    rb"|[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\xbf]{2}"
)
_FIX = "save it as UTF-8, or give --encoding (such as cp1250, cp1251 or gbk) to fit or convert"


def find_encoding(data: bytes, name: str, given: str | None = None) -> str:
    """A byte-order mark decides; then the encoding given; then UTF-8, or else Windows-1252."""
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    stated = marked or given or _unmarked_utf16(data)
    encoding = stated or "utf-8"
    try:
        data.decode(encoding)
    except UnicodeDecodeError as error:
        near = data[max(error.start - 12, 0) : error.start + 12].decode("cp1252", "replace")
        line = data.count(b"\n", 0, error.start) + 1
        if stated or _NOT_WESTERN.search(data):
            raise InputError(
                f"line {line}, near {near!r}: the text is not in the encoding {encoding}; {_FIX}"
            ) from None
        log.warning(f"{name}: read as Windows-1252; if {near!r} in line {line} is wrong, {_FIX}")
        return "cp1252"
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}; try utf-8, cp1252 or cp1250") from None
    return encoding


def _unmarked_utf16(data: bytes) -> str | None:
    """In UTF-16, every other byte of Latin text is zero."""
    even, odd = data[:40:2], data[1:40:2]
    if all(even) and odd and not any(odd):
        return "utf-16-le"
    return "utf-16-be" if all(odd) and even and not any(even) else None
