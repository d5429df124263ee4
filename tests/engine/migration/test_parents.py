import numpy as np
import pytest
from scipy.stats import binomtest, fisher_exact
from statsmodels.stats.contingency_tables import StratifiedTable

from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.migration.parents import (
    grade_test,
    paired_default_test,
    pooled_default_test,
    stratified_default_test,
)
from support.messages import says


@pytest.mark.parametrize(("worse", "better"), [(9, 2), (0, 4), (5, 0), (664, 171)])
def test_the_sign_test_agrees_with_scipy(worse, better):
    subsidiaries = np.repeat([5, 1, 2], [worse, better, 7])
    test = grade_test(np.full_like(subsidiaries, 2), subsidiaries)
    expected = binomtest(worse, worse + better, alternative="greater").pvalue
    assert (test.statistic, test.p_value) == pytest.approx((worse, expected), rel=1e-9)


def test_mcnemar_uses_only_pairs_that_differ():
    test = paired_default_test(np.array([0.0, 0, 0, 1, 0]), np.array([1.0, 1, 1, 1, 0]))
    assert test.p_value == pytest.approx(1 / 8)


def test_clustering_keeps_the_size_of_the_test_when_parents_repeat():
    rng = np.random.default_rng(4)
    groups = np.repeat(np.arange(60), 8)
    samples = [(rng.integers(0, 8, 60)[groups], rng.integers(0, 8, 480)) for _ in range(1000)]
    assert np.mean([grade_test(*pairs).rejects(0.95) for pairs in samples]) > 0.12
    size = np.mean([grade_test(*pairs, groups).rejects(0.95) for pairs in samples])
    assert size == pytest.approx(0.05, abs=0.02)


@pytest.mark.parametrize(
    ("defaults", "obligors"), [((2, 9), (100, 120)), ((5, 0), (9, 7)), ((300, 700), (3e4, 6e4))]
)
def test_fisher_agrees_with_scipy(defaults, obligors):
    defaults, obligors = np.array(defaults, float), np.array(obligors, float)
    table = np.array([defaults, obligors - defaults], int)
    test = pooled_default_test(defaults[:, None], obligors[:, None])
    assert test.p_value == pytest.approx(fisher_exact(table, "less").pvalue, rel=1e-8)


def test_mantel_haenszel_agrees_with_statsmodels():
    defaults = np.array([[1.0, 4, 10, 0], [5, 9, 30, 1]])
    obligors = np.array([[200.0, 150, 60, 0], [380, 210, 110, 1]])
    peer = StratifiedTable(np.array([defaults, obligors - defaults])[:, :, :3]).test_null_odds()
    test = stratified_default_test(defaults, obligors)
    assert (test.statistic**2, test.p_value) == pytest.approx((peer.statistic, peer.pvalue / 2))


def test_samples_that_cannot_differ_are_undefined():
    with pytest.raises(UndefinedError) as refused:
        grade_test(np.array([1, 2]), np.array([1, 2]))
    assert says(refused.value, "migration.no_grade_gap")
    with pytest.raises(UndefinedError) as refused:
        pooled_default_test(np.zeros((2, 1)), np.full((2, 1), 50.0))
    assert says(refused.value, "migration.one_outcome")
