"""The example notebook runs in a real kernel, and each cell shows its view or its plot, once."""

import nbformat
from nbclient import NotebookClient

from tests.conftest import ROOT

NOTEBOOK = ROOT / "docs" / "notebook.ipynb"
WITH_PYPLOT = """
import matplotlib.pyplot as plt
plt.close(plt.figure())
plan.plot()
"""


def test_the_notebook_is_stored_without_outputs():
    cells = [cell for cell in nbformat.read(NOTEBOOK, 4).cells if cell.cell_type == "code"]
    assert cells and not any(cell.outputs or cell.execution_count for cell in cells)


def test_each_cell_shows_one_thing(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    book = nbformat.read(NOTEBOOK, 4)
    book.cells.append(nbformat.v4.new_code_cell(WITH_PYPLOT))
    # The time allows for compiling, on a first run.
    NotebookClient(book, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    for cell in (cell for cell in book.cells if cell.cell_type == "code"):
        kind = "image/png" if cell.source.strip().endswith(".plot()") else "text/html"
        shown = [set(output.data) for output in cell.outputs if "data" in output]
        assert shown == [{"text/plain", kind}], cell.source
        assert "Warning" not in "".join(output.get("text", "") for output in cell.outputs)
