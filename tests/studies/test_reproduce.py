import re

import pytest

import simlot


def test_quick_mode_writes_every_papers_tables_and_matches_the_fixed_rows(tmp_path):
    tables = simlot.reproduce(tmp_path, quick=True)
    pages = re.findall(r"\]\((.+\.md)\)$", (tmp_path / "README.md").read_text(), re.MULTILINE)
    assert len(pages) == 5 and all((tmp_path / page).stat().st_size > 500 for page in pages)
    assert {path.stem for path in tmp_path.glob("*.csv")} == set(tables)
    assert len(list(tmp_path.glob("*.png"))) == 3

    table = tables["ben-ammar-table-4"]
    fixed = table[(table.combination <= 3) & (table.approach != "ga")]
    assert len(table) == 12 * 5
    assert fixed.our_cost.tolist() == pytest.approx(fixed.printed_cost.tolist(), rel=5e-3)
    assert fixed.our_safety_stock.tolist() == fixed.printed_safety_stock.tolist()
