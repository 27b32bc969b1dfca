"""A TOML file brought up to a new document, with its comments and its layout as they were."""

import re
from collections.abc import Mapping, MutableMapping
from typing import Any, NamedTuple

import tomlkit
from tomlkit.items import AoT

from simlot.files.disk.documents import INLINE, Document, inline, parse_toml, toml_text
from simlot.files.scenarios.importing.merge import is_same
from simlot.files.scenarios.importing.moving import NOT_BY_PERIOD
from simlot.model.errors import InputError

# A text is matched whole, so that a # or a bracket inside it is not taken for one of the file's.
_TEXTS = r'"""(?:\\.|[^\\])*?"{3,5}|"(?:\\.|[^"\\\n])*"' + r"|'''.*?'{3,5}|'[^'\n]*'"
_TOKEN = re.compile(rf"{_TEXTS}|#[^\r\n]*|[^ \t\r]", re.DOTALL)
_UNDATED_LISTS = (*NOT_BY_PERIOD, "holidays")


class _Comments(NamedTuple):
    """Those on the lines above an array's element, and those after it on its own line."""

    above: list[str]
    beside: list[str]


def edited_toml(text: str, document: Document, periods_passed: int) -> str | None:
    """None where the text cannot be edited into the document.

    A comment in a list by period stays with its period, and one in `open_orders` with its order.
    One whose value is gone stays where it was or, failing that, goes to the file's end.
    """
    try:
        edited = tomlkit.parse(text)
        _edit(edited, parse_toml(text), document, periods_passed)
        result = edited.as_string()
        if not is_same(parse_toml(result), document):
            return None
    except (ValueError, KeyError, tomlkit.exceptions.TOMLKitError, InputError):
        return None
    kept = set(_comments_in(result))
    if lost := [comment for comment in _comments_in(text) if comment not in kept]:
        result = "\n".join([result.rstrip(), "", *lost, ""])
    return result


def _comments_in(text: str) -> list[str]:
    return [token.strip() for token in _TOKEN.findall(text) if token.startswith("#")]


def _edit(edited: MutableMapping[str, Any], old: Document, new: Document, passed: int) -> None:
    """Change only the values that differ."""
    for key in old.keys() - new.keys():
        del edited[key]
    for key, value in new.items():
        before = old.get(key)
        # A flat forecast is the same after a period, but its comments must move on.
        has_comments = isinstance(before, list) and "#" in edited[key].as_string()
        if is_same(before, value) and not (passed and (has_comments or _is_part(key, value))):
            continue
        if _is_part(key, value) and isinstance(before, Mapping):
            _edit(edited[key], dict(before), value, passed)
        elif _is_part(key, value):
            edited[key] = value
        elif isinstance(edited.get(key), AoT) and key == "open_orders":
            _edit_order_tables(edited[key], old[key], value)
        elif has_comments and isinstance(value, list):
            places = _earlier_places(key, old[key], value, passed)
            edited[key] = _item(_array_text(edited[key].as_string(), value, places))
        else:
            edited[key] = _item(toml_text({"v": value}) if key == "open_orders" else inline(value))


def _is_part(key: str, value: Any) -> bool:
    """Whether it is a table of fields, and not a value that is written as a table."""
    return isinstance(value, Mapping) and (
        key not in INLINE or key in ("calendar", "exchange_rates")
    )


def _item(text: str) -> Any:
    return tomlkit.parse(f"v = {text.removeprefix('v = ').strip()}").item("v")


def _edit_order_tables(tables: AoT, old: list[Document], new: list[Document]) -> None:
    """For open orders that are written as `[[open_orders]]`. New ones come last in `new`."""
    places = _earlier_places("open_orders", old, new, 0)
    for order, place in zip(new, places, strict=True):
        if place is None:
            tables.append(tomlkit.item(order))
        else:
            _edit(tables[place], old[place], order, 0)
    for place in sorted(set(range(len(old))) - set(places), reverse=True):
        del tables[place]


def _earlier_places(key: str, old: list[Any], new: list[Any], passed: int) -> list[int | None]:
    """Where each of the new elements was in the old list."""
    if key != "open_orders" and key not in _UNDATED_LISTS:
        return [place if place < len(old) else None for place in range(passed, passed + len(new))]

    def identity(element: Any) -> str:
        if key == "open_orders":
            return str([element.get(field) for field in ("item", "supplier", "number")])
        return str(element)

    waiting: dict[str, list[int]] = {}
    for place, element in enumerate(old):
        waiting.setdefault(identity(element), []).append(place)
    places: list[int | None] = []
    for element in new:
        alike = waiting.get(identity(element), [])
        equal = [place for place in alike if is_same(old[place], element)]
        places.append(next(iter(equal or alike), None))
        if places[-1] is not None:
            alike.remove(places[-1])
    return places


def _array_text(old_text: str, values: list[Any], places: list[int | None]) -> str:
    """Numbers with no comment share a line. Every other element has its own."""
    comments = _comments_by_element(old_text)
    gone = sorted(set(range(len(comments) - 1)) - set(places))
    lines = [comment for place in gone for part in comments[place] for comment in part]
    is_line_open = False
    for value, place in zip(values, places, strict=True):
        above, beside = _Comments([], []) if place is None else comments[place]
        is_bare_number = isinstance(value, int | float) and not (above or beside)
        if is_line_open and is_bare_number:
            lines[-1] += f" {inline(value)},"
        else:
            lines += [*above, "  ".join([f"{inline(value)},", *beside])]
        is_line_open = is_bare_number
    lines += comments[-1].above
    return "\n".join(["[", *(f"  {line}" for line in lines), "]"])


def _comments_by_element(array_text: str) -> list[_Comments]:
    """One entry for each element, and a last one for the comments below them all."""
    comments = [_Comments([], [])]
    depth, is_in_element, is_beside_element = 0, False, False
    for token in _TOKEN.findall(array_text):
        if token.startswith("#"):
            home = comments[-2].beside if is_beside_element else comments[-1].above
            home.append(token.strip())
            continue
        depth -= token in "]}"
        if token == "\n":
            is_beside_element = depth > 1
        elif depth == 1 and token == ",":
            is_in_element = False
        elif depth >= 1:
            if not is_in_element:
                comments.append(_Comments([], []))
            is_in_element = is_beside_element = True
        depth += token in "[{"
    return comments
