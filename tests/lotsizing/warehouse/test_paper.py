from simlot.studies.papers.federgruen_tzur import reproduce


def test_the_problem_sets_keep_to_the_papers_headline():
    short, long = (table.frame for table in reproduce(quick=True, seed=1))
    assert [*short["set"].unique(), *long["set"].unique()] == list(range(1, 11))
    assert short["cost / optimum"].between(1, 1.015).all()
    assert (short["after step 4"] <= short["cost / optimum"]).all()
    assert long["cost / bound"].between(1, 1.015).all()
    assert (short["optimum / bound"] >= 1).all()
    largest = short[short["set"] == 4]
    assert (largest["% optimal"] == largest["paper: % optimal"]).all()
