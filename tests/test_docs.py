"""Each page's examples run, in order, and print and write what the page says that they do."""

import logging
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

from simlot.cli import main
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(console|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def plain(text):
    """The lines, less their spacing and their running times."""
    lines = (" ".join(re.sub(r", in [\d.]+ s$", "", line).split()) for line in text.splitlines())
    return [line for line in lines if line not in ("", "...")]


@pytest.fixture
def run_command(tmp_path, scenarios, monkeypatch, capsys):
    shutil.copytree(scenarios, tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(logging.getLogger("simlot"), "handlers", [])

    def run(words):
        monkeypatch.setattr(sys, "argv", words)
        with pytest.raises(SystemExit) as stop:
            main()
        printed = capsys.readouterr()
        assert not stop.value.code, printed.err
        return plain(printed.err + printed.out)

    return run


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=lambda page: page.name
)
def test_the_examples_do_as_shown(page, run_command, capsys):
    text = page.read_text(encoding="utf-8")
    for language, block in BLOCK.findall(text):
        if language == "python":
            exec(block, {})
            shown = re.findall(r"^print\(.*\)  # (\d.*)", block, re.MULTILINE)
            printed = plain(capsys.readouterr().out)
            assert [line for line in shown if line not in printed] == []
            continue
        for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, _, shown = example.partition("\n")
            printed = run_command(shlex.split(command))
            assert printed and [line for line in plain(shown) if line not in printed] == []
            for written in re.findall(r"--(?:out|plot|trace) (\S+)", command):
                assert Path(written).stat().st_size


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\(([^):#]*)#?([^):]*)\)", page.read_text(encoding="utf-8")
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", e).lower().replace(" ", "-") for e in headings}
