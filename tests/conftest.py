from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

settings.register_profile(
    "quick",
    max_examples=40,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")
# Hypothesis also tries the constants of whichever of our modules are loaded, so its examples would
# depend on the tests' order. It has no setting for that.
providers.is_local_module_file = lambda _: False

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def shared():
    """The folder of outside cases and data beside the checkout."""
    folder = ROOT.parent / "shared"
    if not (folder / "cases").is_dir():
        pytest.skip("needs the outside cases and data in ../shared")
    return folder


@pytest.fixture(scope="session")
def scenarios():
    return ROOT / "scenarios"
