"""The one vocabulary of headings, statuses and units, as data by language and by ERP.

To teach simlot a word, add it to `headings.toml`, `words.toml` or `units.toml`.
"""

import tomllib
from collections.abc import Mapping
from functools import cache, lru_cache
from importlib.resources import files
from itertools import chain
from typing import Any

from simlot.files.tables.cells.names import heading_key, name_of

_GOES_ON = "..."


@cache
def vocabulary(name: str) -> dict[str, Any]:
    return tomllib.loads(files(__name__).joinpath(f"{name}.toml").read_text("utf-8"))


def entries(by_source: Mapping[str, Any]) -> list[str]:
    """The words of all languages and ERPs together."""
    lists = (words for words in by_source.values() if isinstance(words, list))
    return [word for words in lists for word in words]


@cache
def words_of(topic: str, kind: str) -> tuple[str, ...]:
    """As they are written in `words.toml`."""
    return tuple(entries(vocabulary("words")[topic].get(kind, {})))


@lru_cache(maxsize=4096, typed=True)
def kind_of(topic: str, cell: Any) -> str | None:
    """The kind that a cell's word has in a topic, such as `cancelled` in `purchase`."""
    whole_words, beginnings, endings = _kinds(topic)
    key = heading_key(name_of(cell))
    if key in whole_words:
        return whole_words[key]
    by_start = (kind for start, kind in beginnings.items() if key.startswith(start))
    by_end = (kind for end, kind in endings.items() if key.endswith(end))
    return next(chain(by_start, by_end), None)


@cache
def _kinds(topic: str) -> tuple[dict[str, str], dict[str, str], dict[str, str]]:
    whole_words: dict[str, str] = {}
    beginnings: dict[str, str] = {}
    endings: dict[str, str] = {}
    for kind in vocabulary("words")[topic]:
        for word in words_of(topic, kind):
            if word.endswith(_GOES_ON):
                beginnings[heading_key(word)] = kind
            elif word.startswith(_GOES_ON):
                endings[heading_key(word)] = kind
            else:
                whole_words[heading_key(word)] = kind
    return whole_words, beginnings, endings


@cache
def unit_names() -> dict[str, str]:
    """By each spelling, as `heading_key` gives it, the unit's name in `units.toml`."""
    units = vocabulary("units").items()
    return {heading_key(word): name for name, about in units for word in entries(about)}
