"""A forecast's HTML view, for a notebook."""

from itertools import islice

from simlot.report.forecast import words
from simlot.report.forecast.outcome import Outcome
from simlot.report.views.markup import MOST_ROWS, heading, note, table, view, warnings

_MOST_NOTES = 5


def forecast_view(outcome: Outcome) -> str:
    rows = [words.item_row(outcome, name) for name in islice(outcome.items, MOST_ROWS)]
    # A note starts with an item's name, which must keep its case.
    notes = words.notes_in_words(outcome)
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"summary() has the other {len(notes) - _MOST_NOTES:,} notes."]
    return view(
        heading(words.headline(outcome), words.patterns_in_words(outcome)),
        table(rows, "summary()", len(outcome.items)),
        note(words.explanation(outcome)),
        *map(note, notes),
        warnings(outcome.warnings),
    )
