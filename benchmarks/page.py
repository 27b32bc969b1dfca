"""The report for 1,000 items: its size, the time to write it, and the time until it can be used."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import simlot
from benchmarks.common import ROOT, SHARED, Figure, best_seconds


def seconds_until_usable(html: str, chromium: str) -> float:
    """In a running browser: loading the file, finding an item and drawing its chart."""
    from playwright.sync_api import sync_playwright

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        (path := Path(folder, "report.html")).write_text(html, encoding="utf-8")
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        start = time.perf_counter()
        page.goto(path.as_uri())
        page.fill("#items input", "i999")
        page.click("#items button.item")
        page.wait_for_selector("#item-stock .band", state="attached")
        return time.perf_counter() - start


def measure() -> Iterator[Figure]:
    seconds = best_seconds(simlot.run(ROOT / "scenarios" / "workshop.toml").html)
    yield Figure("The workshop's report, written", f"{seconds:.2f} s", "1 s", seconds < 1)
    run = simlot.run(SHARED / "inputs" / "scale" / "separate-1000.json", time_limit=20)
    what = f"1,000 items and {len(run.result.orders):,} orders"
    seconds = best_seconds(run.html, repeats=3)
    yield Figure(f"{what}: written", f"{seconds:.1f} s", "2 s", seconds < 2)
    megabytes = len((html := run.html()).encode()) / 1e6
    yield Figure(f"{what}: size", f"{megabytes:.1f} MB", "10 MB", megabytes < 10)
    if chromium := shutil.which("chromium") or shutil.which("chromium-browser"):
        seconds = seconds_until_usable(html, chromium)
        yield Figure(
            f"{what}: loaded, searched, one opened", f"{seconds:.1f} s", "3 s", seconds < 3
        )
    else:
        yield Figure(f"{what}: loaded, searched, one opened", "no Chromium to measure with", "3 s")
