import sys
from types import SimpleNamespace

import pytest

from simlot.cli import main
from simlot.model.errors import log


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs `simlot` in this process, in the test's folder; gives its exit status and output."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(log, "handlers", [])
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["simlot", *map(str, words)])
        with pytest.raises(SystemExit) as ending:
            main()
        stdout, stderr = capsys.readouterr()
        # Only a first run says so.
        stderr = "".join(e for e in stderr.splitlines(True) if not e.startswith("Compiling"))
        return SimpleNamespace(returncode=ending.value.code, stdout=stdout, stderr=stderr)

    level = log.level
    yield run
    log.setLevel(level)
