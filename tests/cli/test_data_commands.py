import json

import simlot


def test_init_and_convert(tmp_path, command):
    assert "simlot run scenario.toml" in command("init").stdout
    again = command("init")
    assert (again.returncode, again.stdout) == (2, "")
    assert again.stderr.startswith("error: scenario.toml: exists already")
    converted = command("convert", "scenario.toml", "s.xlsx", "--json")
    assert json.loads(converted.stdout) == {"path": "s.xlsx"}
    assert simlot.load(tmp_path / "s.xlsx") == simlot.load(tmp_path / "scenario.toml")


def test_fit_prints_one_json_document_and_explains_on_stderr(tmp_path, command):
    (tmp_path / "h.csv").write_text("Who;Out;In\na;01.02.24;09.02.24\na;;09.02.24\n")
    words = ["fit", "h.csv", "--supplier", "Who", "--ordered", "Out", "--received", "In", "--json"]
    unsure = command(*words)
    assert (unsure.returncode, unsure.stdout) == (2, "")
    assert "--date-order" in unsure.stderr
    done = command(*words, "--date-order", "dmy", "--period", "day", "--out", "fit.json")
    found = json.loads(done.stdout)
    assert found == json.loads((tmp_path / "fit.json").read_text())
    assert found["skipped"] == {"no order date": 1}
    expected = {"lead_time": {"8": 1}, "observations": 1, "mean_days": 8}
    assert {key: found["suppliers"]["a"][key] for key in expected} == expected
    assert "used 1 of 2 rows" in done.stderr
