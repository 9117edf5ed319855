import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from dyntest.experiment.tracing import Trace, TracedPeaks
from dyntest.properties.traces import best_before, is_repeat
from dyntest.simulation.run import Trail

SMALL = st.sampled_from([-1.0, -0.0, 0.0, 2.5])


@given(st.lists(st.tuples(SMALL, SMALL, SMALL, st.integers(0, 2)), min_size=2, max_size=30), st.data())
def test_repeats_and_earlier_bests_agree_with_plain_loops(rows, data):
    change, table = data.draw(st.integers(1, len(rows) - 1)), np.array(rows)
    groups, none = table[:, 3].astype(np.int64), np.zeros(0)
    trail = Trail(table[:, :2], table[:, 2], table[:, 2], groups)
    trace = Trace(trail, [TracedPeaks(start, none, none) for start in (0, change)], [()], groups * 0, {})
    earlier = [rows[change * (place >= change) : place] for place in range(len(rows))]
    assert is_repeat(trace).tolist() == [any(old[:2] == row[:2] for old in olds) for row, olds in zip(rows, earlier)]
    assert best_before(trace, groups).tolist() == [
        max((old[2] for old in olds if old[3] == row[3]), default=-np.inf) for row, olds in zip(rows, earlier)
    ]
