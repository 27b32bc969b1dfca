import json
import signal
import subprocess
import sys

import pytest

from simlot.runtime.budget import handling_interrupt
from tests.cases import lot_for_lot, one_item

CASE = one_item([100, 60, 120, 80], {1: 0.3, 2: 0.5, 4: 0.2})


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "case.json").write_text(json.dumps(CASE))
    (tmp_path / "given.json").write_text(json.dumps(lot_for_lot(CASE, 2)))
    return tmp_path


def test_help_imports_nothing_heavy(command):
    code = "import sys, simlot.cli; print(*sorted(sys.modules))"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "numba", "pandas", "pydantic", "matplotlib"} & set(loaded)
    assert "sensitivity" in command("--help").stdout


def test_one_commands_plan_feeds_the_next(folder, command):
    def output(*words):
        finished = command(*words, "--json")
        assert finished.returncode == 0, finished.stderr
        return json.loads(finished.stdout)

    lots = output("lotsize", "case.json", "--out", "lots.json")
    timed = output("optimize", "case.json", "--lots", "lots.json", "--out", "plan.json")
    assert timed == json.loads((folder / "plan.json").read_text())
    assert lots["cost"] == 0 < timed["cost"] == output("evaluate", "case.json", "plan.json")["cost"]
    replay = output(
        "simulate", "case.json", "plan.json", "lots.json", "--runs", 300, "--trace", "t.csv"
    )
    assert replay["runs"] == 300 and replay["plans"][0]["expected_cost"] == timed["cost"]
    assert (folder / "t.csv").read_text().count("arrival") == 4


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("optimize missing.json", "missing.json"),
        ("optimize case.json --method gaa", "did you mean 'ga'"),
        ("optimize case.json --time-limit -1", "time_limit"),
        ("optimize case.json --out case.json", "is the file being read"),
        ("lotsize case.json --jobs 0", "jobs"),
        ("evaluate case.json case.json", "a scenario, not a plan"),
        ("simulate case.json given.json --engine fsat", "did you mean 'fast'"),
        ("run case.json --out given.json", "is a file, not a folder"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(folder, command, words, message):
    finished = command(*words.split())
    assert (finished.returncode, finished.stdout) == (2, "")
    assert message in finished.stderr and finished.stderr.count("\n") == 1
    assert json.loads((folder / "case.json").read_text())["items"] == CASE["items"]


def test_the_process_exits_with_that_status(tmp_path):
    words = [sys.executable, "-m", "simlot", "init", "s.csv"]
    finished = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert finished.returncode == 2 and finished.stderr.startswith("error: s.csv: the name must")


def test_a_failed_group_exits_with_1_after_giving_the_other_plans(folder, command):
    document = CASE | {"items": CASE["items"] | {"bolt": {"demand": [1] * 4, "holding_cost": 1}}}
    (folder / "two.json").write_text(json.dumps(document))
    finished = command("optimize", "two.json", "--json", "--jobs", 1)
    assert finished.returncode == 1 and "no plan for 'bolt'" in finished.stderr
    assert {order["item"] for order in json.loads(finished.stdout)["orders"]} == {"part"}


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_gives_the_best_plan_so_far(folder):
    wide = one_item([50 + 7 * t % 40 for t in range(12)], dict.fromkeys(range(4), 1 / 4))
    (folder / "wide.json").write_text(json.dumps(wide))
    # Says when the search is under way and waits, so that the signal needs no guess at the time.
    code = (
        "import sys; from simlot.cli import main; from simlot.runtime.progress import listening\n"
        "def wait(*_): print('searching', file=sys.stderr, flush=True); sys.stdin.read()\n"
        "with listening(wait): main()"
    )
    words = [sys.executable, "-c", code, "run", "wide.json", "--json"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(words, cwd=folder, text=True, **pipes) as process:
        next(line for line in process.stderr if "searching" in line)
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate()
    assert process.returncode == 0 and "interrupted" in errors and "Traceback" not in errors
    assert (
        json.loads(output)["orders"] == json.loads((folder / "out/plan.json").read_text())["orders"]
    )
    assert (folder / "out/report.html").exists()


@pytest.mark.parametrize(
    ("words", "work", "signals"),
    [
        ("reproduce --quick", "simlot.studies.papers.all.reproduce_papers", 1),
        ("lotsize case.json --out lots.json", "simlot.lotsizing.solve.size_lots", 2),
    ],
)
def test_the_ctrl_c_that_quits_leaves_no_result(folder, command, monkeypatch, words, work, signals):
    survived = []

    def interrupt(*_, **__):
        for number in range(signals):
            signal.raise_signal(signal.SIGINT)
            survived.append(number)

    monkeypatch.setattr(work, interrupt)
    with handling_interrupt(signal.default_int_handler):
        finished = command(*words.split())
    assert (finished.returncode, len(survived)) == (130, signals - 1)
    assert {file.name for file in folder.iterdir()} == {"case.json", "given.json"}
