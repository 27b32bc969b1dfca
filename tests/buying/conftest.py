import pytest

from simlot.report.run import Run
from simlot.studies import whole


@pytest.fixture(autouse=True)
def without_the_analysts_part(monkeypatch):
    monkeypatch.setattr(whole, "study_sensitivity", lambda *_: None)
    monkeypatch.setattr(whole, "STUDIES", whole.STUDIES._replace(replay_seconds=0.02))
    monkeypatch.setattr(Run, "html", lambda self: "")
