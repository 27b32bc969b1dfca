from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from simlot.lotsizing.published.partition.frame import cut


def test_equal_intervals_leave_the_rest_to_the_last():
    assert cut(np.ones(7, bool), 3) == [(0, 3, 3), (3, 6, 6), (6, 7, 7)]
    assert cut(np.ones(7, bool), 4, overlap=2) == [(0, 2, 4), (2, 4, 6), (4, 7, 7)]


def test_a_cut_moves_to_the_nearest_period_that_will_do():
    can_start = np.array([1, 1, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1], bool)
    assert [interval.start for interval in cut(can_start, 4)] == [0, 5, 9]


@given(st.lists(st.booleans(), min_size=1, max_size=30), st.integers(1, 8), st.integers(0, 4))
def test_intervals_cover_the_horizon_from_allowed_starts(can_start, step, overlap):
    intervals = cut(np.array(can_start), step + overlap, overlap)
    assert (intervals[0].start, intervals[-1].keep) == (0, len(can_start))
    for one, following in pairwise(intervals):
        assert one.start < one.keep == following.start == one.stop - overlap
        assert can_start[following.start]
