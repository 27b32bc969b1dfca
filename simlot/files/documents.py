"""TOML and JSON files as plain documents."""

import json
import tomllib
from pathlib import Path
from typing import Any

from simlot.files.source import decode, read_bytes
from simlot.model.errors import InputError, shown


def read_document(path: Path) -> Any:
    text = decode(read_bytes(path))
    is_json = path.suffix.lower() == ".json" or text.lstrip().startswith("{")
    try:
        return json.loads(text, object_pairs_hook=_distinct) if is_json else tomllib.loads(text)
    except RecursionError:
        raise InputError("is nested too deeply; remove the extra brackets") from None
    except ValueError as error:
        raise InputError(f"is not valid {'JSON' if is_json else 'TOML'}: {error}") from None


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(f"the key {shown(key)} appears twice in one table; keep one")
        table[key] = value
    return table
