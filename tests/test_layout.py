"""The source stays easy to find one's way in: no import circles, and short listings."""

from graphlib import CycleError, TopologicalSorter

import grimp
import pytest

from tests.conftest import ROOT

MOST_MODULES = 13


def test_no_modules_import_each_other_in_a_circle():
    """Imports within functions and under TYPE_CHECKING count too."""
    graph = grimp.build_graph("simlot", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        pytest.fail(" is imported by ".join(error.args[1]))


def test_no_folder_has_too_many_modules():
    folders = {file.parent for file in (ROOT / "simlot").rglob("*.py")}
    sizes = {str(f.relative_to(ROOT)): len([*f.glob("[!_]*.py")]) for f in folders}
    assert {folder: size for folder, size in sizes.items() if size > MOST_MODULES} == {}
