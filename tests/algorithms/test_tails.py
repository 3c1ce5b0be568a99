import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from densegraph.algorithms.tails import corrected, expected_by_chance, log_tails


@given(st.data())
def test_every_small_tail_is_scipys(data):
    total = data.draw(st.integers(1, 60))
    drawn, marked = (data.draw(st.integers(0, total)) for _ in range(2))
    seen = np.arange(max(0, drawn + marked - total), min(drawn, marked) + 1)
    found = np.exp(log_tails(seen, np.full(len(seen), marked), drawn, total))
    assert found == pytest.approx(stats.hypergeom.sf(seen - 1, total, marked, drawn), rel=1e-9)


@pytest.mark.parametrize("seen", [1, 990, 1000, 1001, 1200, 9000])
def test_tails_hold_far_below_the_smallest_float(seen):
    expected = stats.hypergeom.logsf(seen - 1, 10**7, 10**6, 10**4)
    assert log_tails([seen], [10**6], 10**4, 10**7)[0] == pytest.approx(expected, abs=1e-6)


@given(st.lists(st.floats(0, 1), min_size=1, max_size=20), st.integers(0, 5))
def test_the_correction_is_scipys(p_values, absent):
    expected = stats.false_discovery_control(p_values + [1] * absent)[: len(p_values)]
    assert corrected(np.array(p_values), len(p_values) + absent) == pytest.approx(expected)


@given(*[st.lists(st.integers(1, 12), min_size=1, max_size=4)] * 2, st.floats(0, 0.9))
def test_the_expected_count_of_small_p_values_is_that_of_every_outcome(marked, drawn, p):
    p += 1e-7  # off the simple fractions at which tails lie
    laws = [stats.hypergeom(13, each, size) for each in marked for size in drawn]
    seen = np.arange(1, 13)
    expected = sum(law.pmf(seen)[law.sf(seen - 1) <= p].sum() for law in laws)
    found = expected_by_chance(np.array([p]), np.array(marked), np.array(drawn), 13)
    assert found == pytest.approx([expected])
