from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit
from sklearn.metrics import roc_auc_score

from ratingdesk_engine.errors import NoSolutionError
from ratingdesk_engine.scoring.boosting import BoostOptions, fit_boosted
from support.messages import says


def curved(x):
    return x[0] + 1.2 * abs(x[1]) + 2.5 * (x[2] > 0) * (x[3] > 0) - 3.5


def boosted(ratios, defaults, signs=None, **options):
    return fit_boosted(ratios, defaults, BoostOptions(**options), 1, signs or {})


def test_the_table_nears_the_truth_and_finds_the_pair(simulate):
    fit, (new, outcomes) = boosted(*simulate(4000, 8, curved)), simulate(8000, 8, curved, seed=1)
    scores = fit.table.score(new)
    assert roc_auc_score(outcomes, scores) > roc_auc_score(outcomes, curved(new.values)) - 0.015
    assert (fit.table.pairs[0].first, fit.table.pairs[0].second) == ("x2", "x3")
    assert np.abs(expit(scores) - expit(curved(new.values))).mean() < 0.05


def test_the_mean_pd_is_the_weighted_default_rate(simulate):
    ratios, defaults = simulate(1500, 4, curved)
    weights = np.where(defaults, 1.0, 8.0)
    pds = expit(boosted(replace(ratios, weights=weights), defaults).table.score(ratios))
    assert np.average(pds, weights=weights) == pytest.approx(np.average(defaults, weights=weights))


def test_a_sign_holds_against_the_data_and_keeps_the_ratio_out_of_pairs(simulate):
    table = boosted(*simulate(2000, 4, curved), signs={"x1": 1, "x2": 1}).table
    for name in ("x1", "x2"):
        assert (np.diff(table.effects[table.inputs.index(name)][:-1]) >= -1e-12).all()
    assert not {"x1", "x2"} & set(table.bands)
    with pytest.raises(NoSolutionError) as refused:
        boosted(*simulate(2000, 1, lambda x: 2 * x[0] - 2), signs={"x0": -1})
    assert says(refused.value, "grading.boosting_finds_nothing")


def test_neither_threads_nor_the_order_of_the_columns_matter(simulate, monkeypatch):
    ratios, defaults = simulate(800, 5, curved)
    monkeypatch.setenv("RATINGDESK_THREADS", "1")
    alone = boosted(ratios, defaults).table.score(ratios)
    monkeypatch.setenv("RATINGDESK_THREADS", "3")
    assert list(boosted(ratios.named(ratios.names[::-1]), defaults).table.score(ratios)) == list(
        alone
    )
