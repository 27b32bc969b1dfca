"""The pieces of an HTML view. Each escapes its text, and takes its look from the notebook."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

MOST_ROWS = 12
_MOST_NOTES, _MOST_CELL_LETTERS, _MOST_LETTERS = 5, 60, 800


class Number(str):
    """A figure that is written out already, and is aligned as a number."""


def percent(share: float | None) -> Number | None:
    return None if share is None else Number(f"{share:.1%}")


def quantity(units: float) -> Number:
    return Number(f"{round(units, 4):,.12g}")


def give_or_take(mean: float, interval: Sequence[float], signed: bool = False) -> Number:
    return Number(f"{mean:{'+' * signed}z,.2f} ± {interval[1] - mean:,.2f}")


def view(*parts: str) -> str:
    # Without these classes, a notebook sets the text between two dollar signs as mathematics.
    return f'<div class="simlot tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def heading(title: str, detail: str = "") -> str:
    return f'<p style="margin:.5em 0"><strong>{_text(title)}</strong> {_text(detail)}</p>'


def note(text: str) -> str:
    return text and f'<p style="margin:.3em 0;font-size:90%;opacity:.75">{_text(text)}</p>'


def notes(lines: Sequence[str]) -> str:
    return "".join(note(line[:1].upper() + line[1:]) for line in _first(lines))


def warnings(lines: Sequence[str]) -> str:
    style = "margin:.3em 0;padding-left:.5em;border-left:3px solid #d55e00"
    return "".join(f'<p style="{style}">Warning: {_text(line)}</p>' for line in _first(lines))


def table(rows: Sequence[Mapping[str, Any]], rest: str, total: int | None = None) -> str:
    """The first rows, less any blank column. `rest` names where all `total` are to be found."""
    if not (shown := rows[:MOST_ROWS]):
        return ""
    keys = [key for key in shown[0] if any(row[key] not in (None, "") for row in shown)]
    sides = {
        key: "right" if any(isinstance(e[key], int | float | Number) for e in shown) else "left"
        for key in keys
    }

    def line(tag: str, cells: Mapping[str, Any]) -> str:
        own = (f'<{tag} style="text-align:{sides[k]}">{_cell(cells[k])}</{tag}>' for k in keys)
        return f"<tr>{''.join(own)}</tr>"

    head = line("th", {key: key.replace("_", " ") for key in keys})
    body = "".join(line("td", row) for row in shown)
    total = len(rows) if total is None else total
    more = f"The first {len(shown)} of {total:,} rows; {rest} has them all."
    html = f'<table class="dataframe"><thead>{head}</thead><tbody>{body}</tbody></table>'
    return f'<div style="overflow-x:auto">{html}</div>' + note(more * (total > len(shown)))


def _first(lines: Sequence[str]) -> list[str]:
    more = len(lines) - _MOST_NOTES
    return [*lines[:_MOST_NOTES], *[f"and {more:,} more"] * (more > 0)]


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:z,.2f}"
    return "" if value is None else _text(str(value), _MOST_CELL_LETTERS)


def _text(text: str, most: int = _MOST_LETTERS) -> str:
    text = text if len(text) <= most else text[: most - 1] + "…"
    return escape("".join(letter if letter.isprintable() else " " for letter in text))
