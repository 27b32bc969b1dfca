"""What `simlot forecast` prints."""

import json

import numpy as np
import pandas as pd


def test_many_items_with_long_names_fit_one_screen(command):
    sold = np.random.default_rng(0).poisson(20_000, (300, 40))
    sold[:, 20] = -5
    names = [f"[bold]Stainless steel bolt \x1b[2J no {number}" for number in range(300)]
    dates = pd.date_range(end="2026-12-28", periods=40, freq="7D").date
    pd.DataFrame(sold, pd.Index(names, name="Item"), dates).to_csv("sales.csv")
    finished = command("forecast", "sales.csv", "--today", "2027-01-04", "--periods", 4)
    screen = finished.stdout.splitlines()
    assert max(map(len, screen)) <= 80 and len(screen) <= 60
    assert "\x1b" not in finished.stdout and "[bold]" in finished.stdout
    assert "and 288 smaller items" in finished.stdout and "and 295 more notes" in finished.stdout


def test_one_item_is_shown_by_period_with_the_figures_of_its_json(command, scenarios):
    words = ["forecast", scenarios / "exports" / "weekly-sales.csv", "--today", "2027-01-04"]
    words += ["--only", "gearbox", "--periods", 3]
    gearbox = json.loads(command(*words, "--json").stdout)["items"]["gearbox"]
    rows = [line.split() for line in command(*words).stdout.splitlines()[-3:]]
    assert [row[0] for row in rows] == ["2027-01-04", "2027-01-11", "2027-01-18"]
    assert np.allclose([float(row[1]) for row in rows], gearbox["forecast"], rtol=0.05)
    assert 0 < gearbox["forecast"][0] < 0.5
