"""A run's HTML view: the report's first screen, in short."""

from collections.abc import Sequence
from typing import Any

from simlot.buying.findings import Findings
from simlot.report.views.markup import MOST_ROWS, Number, heading, note, table, view, warnings
from simlot.report.views.result import orders_table
from simlot.report.week import Section, cell_text, first_screen, remarks, with_units_in_cells
from simlot.report.words import summarise


def run_view(findings: Findings, cautions: Sequence[str]) -> str:
    summary, result = summarise(findings), findings.result
    cards = summary.action, summary.saving, summary.service
    screen = first_screen(findings) if findings.scenario.plans_from_today else []
    tables = "".join(map(_section, screen))
    if not (screen and screen[0].rows):
        tables = orders_table(findings.scenario, result, "orders") + tables
    tables += "".join(map(_section, remarks(findings)))
    return view(
        *(heading(f"{card.headline}.", card.detail) for card in cards),
        heading(f"Largest risk: {summary.risk.headline}.", summary.risk.detail),
        tables,
        note(summary.check),
        warnings(cautions),
    )


def _section(section: Section) -> str:
    if not section.rows:
        return note(f"{section.title} {section.note}".strip())
    first_rows = map(with_units_in_cells, section.rows[:MOST_ROWS])
    rows = [{key: _cell(key, e) for key, e in row.items()} for row in first_rows]
    shown = table(rows, "the workbook from write()", len(section.rows))
    return heading(section.title) + shown + note(section.note)


def _cell(key: str, value: Any) -> Any:
    return Number(cell_text(key, value)) if isinstance(value, float) else value
