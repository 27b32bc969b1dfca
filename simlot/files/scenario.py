"""A scenario from any of its forms."""

from collections.abc import Mapping
from typing import Any

from simlot.files.documents import read_document
from simlot.files.source import Location, as_path, naming
from simlot.model.scenario import Scenario


def load_scenario(source: Scenario | Mapping[str, Any] | Location) -> Scenario:
    if isinstance(source, Scenario):
        return source
    if isinstance(source, Mapping):
        return Scenario.model_validate(source)
    path = as_path(source)
    with naming(path):
        return Scenario.model_validate(read_document(path))
