"""TOML and JSON files as plain documents."""

import datetime as dt
import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from simlot.files.disk.encoding import find_encoding
from simlot.files.disk.source import read_bytes
from simlot.model.errors import InputError, shown
from simlot.model.limits import MAX_CELLS, MAX_PERIODS

# Both are refused before parsing, which would take minutes: tomllib's time and memory grow with
# the square of a dotted key's length.
_LONG_LIST = re.compile(r"\[(?:[\s\d.eE+-]*+,){100000}+")
_DEEP_KEY = re.compile(
    r"""[\n{,][ \t\[]*+(?:(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){40}+"""
)
# The tables that are values, and so are written on one line.
INLINE = ("lead_time", "delay", "calendar", "price_breaks", "exchange_rates")
_TOO_DEEP = "is nested too deeply; remove the extra brackets or dots"

Document = dict[str, Any]


def read_document(path: Path, encoding: str | None = None) -> Any:
    data = read_bytes(path)
    if data.startswith(b"PK\3\4"):
        raise InputError("is a workbook; end its name in .xlsx")
    text = data.decode(find_encoding(data, str(path), encoding))
    if not text.strip():
        raise InputError("the file is empty; simlot init writes a scenario to start from")
    if _LONG_LIST.search(text):
        raise InputError(f"a list is past the limit of {MAX_PERIODS:,} periods; shorten it")
    if text.count(",") > MAX_CELLS:
        raise InputError(f"is past the limit of {MAX_CELLS:,} values; split it")
    if path.suffix.lower() == ".json" or text.lstrip().startswith("{"):
        return _parse_json(text)
    return parse_toml(text.replace("\r\n", "\n").replace("\r", "\n"))


def parse_toml(text: str) -> dict[str, Any]:
    if _DEEP_KEY.search("\n" + text):
        raise InputError(_TOO_DEEP)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError as error:
        found = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1] if found else text[-40:]
        raise InputError(f"is not valid TOML: {error}; correct {shown(line)}") from None


def _parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_distinct)
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError as error:
        start = getattr(error, "pos", 0)
        near = text[max(start - 20, 0) : start + 20]
        raise InputError(f"is not valid JSON: {error}; correct it near {near!r}") from None


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(f"the key {shown(key)} appears twice in one table; keep one")
        table[key] = value
    return table


def toml_text(document: Mapping[str, Any]) -> str:
    """The document as people write it: a list or a law on one line, not one value a line."""
    return "\n".join(_toml_lines(document, ())).lstrip() + "\n"


def _toml_lines(table: Mapping[str, Any], path: tuple[str, ...]) -> Iterator[str]:
    inner = {
        key: value
        for key, value in table.items()
        if isinstance(value, Mapping) and (len(path) % 2 or key not in INLINE)
    }
    if path and (len(inner) < len(table) or not table):
        yield f"\n[{'.'.join(map(_toml_key, path))}]"
    for key, value in table.items():
        if isinstance(value, list) and any(isinstance(entry, Mapping) for entry in value):
            yield from (f"{_toml_key(key)} = [", *(f"  {inline(each)}," for each in value), "]")
        elif key not in inner:
            yield f"{_toml_key(key)} = {inline(value)}"
    for key, value in inner.items():
        yield from _toml_lines(value, (*path, key))


def inline(value: Any) -> str:
    """A value as TOML, on one line."""
    if isinstance(value, Mapping):
        pairs = (f"{_toml_key(str(key))} = {inline(entry)}" for key, entry in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(inline, value))}]"
    if isinstance(value, dt.date):
        return value.isoformat()
    # TOML writes text, numbers and flags as JSON does, but for this one character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


def _toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else inline(key)
