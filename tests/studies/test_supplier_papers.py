"""The three supplier papers' tables, in quick mode."""

from simlot.studies.papers import basnet_leung, lin_huh_wan, moqri


def test_moqri():
    example, times = (table.frame for table in moqri.reproduce(True, 0))
    assert example["ours"].tolist() == example["paper"].tolist()
    assert not times["greatest difference in cost"].any()


def test_basnet_leung():
    example, results = (table.frame for table in basnet_leung.reproduce(True, 0))
    assert example["ours"][[0, 1, 4]].tolist() == [10398, 10313, 10418]
    assert results[results["compared with"] == "enumerate"]["our % above"].between(0, 5).all()


def test_lin_huh_wan():
    example, limit, gaps, *_ = (table.frame for table in lin_huh_wan.reproduce(True, 0))
    assert example["ours"][0] == 28
    assert limit["gap %"].is_monotonic_decreasing
    assert (gaps["echelon improved"] <= gaps["echelon"]).all()
