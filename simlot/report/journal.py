"""What a run showed the buyer, kept in the scenario's journal."""

from pathlib import Path

from simlot.buying.findings import Findings
from simlot.files.journal import Journal
from simlot.model.errors import InputError, log
from simlot.report.week import first_screen


def keep_first_screen(scenario_path: Path, findings: Findings) -> None:
    """Only an import starts a journal. The day's last run replaces any earlier one."""
    scenario, journal = findings.scenario, Journal(scenario_path)
    today = scenario.date_of(scenario.today) if scenario.plans_from_today else None
    if today is None or not journal.path.is_file():
        return
    try:
        journal.keep_first_screen(today, [section._asdict() for section in first_screen(findings)])
    except InputError as error:
        log.warning(str(error))
