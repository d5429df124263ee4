import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading import backpropagation
from ratingdesk_engine.grading.genetic import GeneticOptions, search_inputs
from ratingdesk_engine.grading.network import NetworkOptions, fit_network
from support.messages import says


def crossed(x):
    return 3 * x[0] * x[1]


def test_the_gradient_is_that_of_the_loss():
    generator = np.random.default_rng(0)
    inputs, defaults = generator.normal(size=(64, 6)), 1.0 * (generator.random(64) < 0.4)
    rows, weights = np.arange(64), generator.normal(size=(4, 8))
    state = np.stack([weights, weights, 0 * weights, 0 * weights])
    sizes = generator.uniform(0.5, 2, 64)
    backpropagation._epoch(inputs, defaults, sizes, rows, state, np.zeros((0, 0)), 0.0, 0)
    numeric = np.zeros_like(weights)
    for place in np.ndindex(weights.shape):
        nudge = np.zeros_like(weights)
        nudge[place] = 1e-6
        up, down = (
            backpropagation.log_loss(inputs, defaults, sizes, rows, weights + s * nudge)
            for s in (1, -1)
        )
        numeric[place] = (up - down) / 2e-6
    # After one step Adam's running mean is a tenth of the gradient.
    assert 10 * state[2] == pytest.approx(numeric, abs=1e-7)


def test_learns_an_interaction_nearly_as_well_as_the_truth(simulate, named):
    ratios, defaults = simulate(2000, 5, crossed)
    new, outcomes = simulate(4000, 5, crossed, seed=1)
    fit = fit_network(named(1000 * ratios.values + 50), defaults, NetworkOptions(), 1)
    log_odds = fit.network.log_odds(named(1000 * new.values + 50))
    assert roc_auc_score(outcomes, log_odds) > roc_auc_score(outcomes, crossed(new.values)) - 0.01
    assert (1 / (1 + np.exp(-log_odds))).mean() == pytest.approx(outcomes.mean(), abs=0.02)
    assert fit.stopped_early


def test_stops_before_it_memorises_noise(simulate):
    ratios, defaults = simulate(1500, 30, lambda x: 0 * x[0] - 2)
    fit = fit_network(ratios, defaults, NetworkOptions(), 1)
    assert fit.network.log_odds(ratios).std() < 0.4


def test_weight_decay_shrinks_the_network(simulate):
    ratios, defaults = simulate(600, 3, crossed)
    light, heavy = (
        fit_network(ratios, defaults, NetworkOptions(decay=decay), 1).network.log_odds(ratios)
        for decay in (1.0, 100.0)
    )
    assert heavy.std() < light.std() / 2


def test_the_seed_decides_and_the_threads_do_not(simulate, monkeypatch):
    ratios, defaults = simulate(400, 6, crossed)

    def run(threads, seed):
        monkeypatch.setenv("RATINGDESK_THREADS", threads)
        search = search_inputs(ratios, defaults, GeneticOptions(6, 3), seed)
        fit = fit_network(ratios, defaults, NetworkOptions(), seed)
        return search.costs.tolist(), fit.network.weights.tolist()

    assert run("1", 7) == run("3", 7) != run("3", 8)


@pytest.mark.slow
def test_the_genetic_search_finds_inputs_that_matter_only_together(simulate):
    ratios, defaults = simulate(900, 25, lambda x: crossed(x) + 1.5 * x[2])
    search = search_inputs(ratios, defaults, GeneticOptions(20, 15), 1)
    assert {"x0", "x1", "x2"} <= set(search.chosen)
    assert len(search.chosen) <= 7
    assert (np.diff(search.costs) <= 0).all()


@pytest.mark.parametrize(
    ("firms", "options", "key", "blanks"),
    [
        (8, NetworkOptions(), "grading.too_few_for_network", {"fewest": 5}),
        (100, NetworkOptions(hidden=100), "grading.units_out_of_range", {"most": 250}),
        (100, NetworkOptions(epochs=0), "grading.epochs_out_of_range", {"epochs": 0}),
        (200_000, NetworkOptions(hidden=50, epochs=5000), "grading.training_too_long", {}),
    ],
)
def test_refusals(simulate, firms, options, key, blanks):
    with pytest.raises(InputError) as refused:
        fit_network(*simulate(firms, 2, crossed), options, 1)
    assert says(refused.value, key, **blanks)
