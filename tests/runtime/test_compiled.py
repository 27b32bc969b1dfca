import os
import subprocess
import sys

HEAD = "from simlot.runtime.compiled import compiled\n"


def answer(folder, **environment):
    code = "import outer; print(outer.twice())"
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"} | environment
    words = [sys.executable, "-c", code]
    done = subprocess.run(words, cwd=folder, env=environment, capture_output=True, check=True)
    return int(done.stdout)


def test_a_change_to_a_callee_in_another_file_is_not_served_from_the_cache(tmp_path):
    outer = "from inner import value\n@compiled\ndef twice(): return 2 * value()\n"
    (tmp_path / "outer.py").write_text(HEAD + outer)
    for value in (1, 21):
        (tmp_path / "inner.py").write_text(f"{HEAD}@compiled\ndef value(): return {value}\n")
        assert answer(tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache")) == 2 * value
    assert list((tmp_path / "cache").rglob("*.nbc"))


def test_kernels_run_where_no_folder_is_writable(tmp_path):
    refuse = (
        "import tempfile\n"
        "def refuse(*_, **__): raise PermissionError\n"
        "tempfile.TemporaryFile = refuse\n"
    )
    (tmp_path / "outer.py").write_text(f"{refuse}{HEAD}@compiled\ndef twice(): return 4\n")
    assert answer(tmp_path) == 4
    assert not list(tmp_path.rglob("*.nbc"))
