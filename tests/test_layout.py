"""The source stays easy to find one's way in: no import circles, and short listings."""

import re
from graphlib import CycleError, TopologicalSorter

import grimp
import pytest

from tests.conftest import ROOT

MOST_MODULES = 12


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


def test_the_architecture_page_names_only_files_that_exist():
    named = re.findall(r"`([\w/]+\.py)`", (ROOT / "docs" / "architecture.md").read_text())
    files = [file.as_posix() for top in ("simlot", "tests") for file in (ROOT / top).rglob("*.py")]
    assert named and [e for e in named if not any(f.endswith(f"/{e}") for f in files)] == []
