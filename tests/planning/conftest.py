import pytest

from simlot.planning import catalogue
from simlot.planning.parameters import RELEASES
from simlot.planning.releases import genetic


@pytest.fixture
def effort(monkeypatch):
    """Call it with the seconds that the searches get."""
    return lambda seconds: monkeypatch.setattr(catalogue, "FULL_EFFORT", seconds)


@pytest.fixture
def brief(monkeypatch):
    """The searches stop soon after they stall, which is enough for a tiny case."""
    ours = RELEASES.breeding._replace(size=8, patience=3)
    papers = RELEASES.papers_breeding._replace(size=50, patience=3)
    monkeypatch.setattr(
        genetic, "RELEASES", RELEASES._replace(breeding=ours, papers_breeding=papers)
    )
