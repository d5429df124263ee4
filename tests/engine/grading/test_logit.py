import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import linprog
from sklearn.linear_model import LogisticRegression

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.logit import SEPARATION_PENALTY, fit_logit
from ratingdesk_engine.grading.stepwise import StepwiseOptions, fit_stepwise
from support.data import real_data
from support.messages import says


def linear(x):
    return -1.5 + x[0] - 0.7 * x[1]


@pytest.mark.parametrize("units", [[1, 1, 1, 1], [1e-5, 1e6, 1, 300]])
def test_agrees_with_statsmodels_in_any_units(simulate, named, units):
    ratios, defaults = simulate(1500, 4, linear)
    values = ratios.values + np.array([[0], [5], [-100], [0]])
    peer = sm.Logit(defaults, sm.add_constant(values.T)).fit(disp=0, tol=1e-12)
    fit = fit_logit(named(values * np.array(units)[:, None]), defaults)
    assert fit.logit.estimates * [1, *units] == pytest.approx(peer.params, rel=1e-8)
    assert fit.standard_errors * [1, *units] == pytest.approx(peer.bse, rel=1e-8)
    assert fit.p_values == pytest.approx(peer.pvalues, rel=1e-6)
    ours = fit.log_likelihood, fit.aic, fit.bic, fit.mcfadden_r2, fit.likelihood_ratio_p_value
    theirs = peer.llf, peer.aic, peer.bic, peer.prsquared, peer.llr_pvalue
    assert ours == pytest.approx(theirs, rel=1e-6)
    assert (fit.penalty, fit.separating, fit.collinear) == (0, (), {})


@pytest.mark.parametrize("outlier", [1e3, 1e5, 1e6])
def test_a_wild_outlier_is_not_taken_for_separation(simulate, outlier):
    ratios, defaults = simulate(400, 2, linear)
    clean = fit_logit(ratios.of_firms(np.arange(400) > 0), defaults[1:])
    ratios.values[0, 0], defaults[0] = outlier, 1
    fit = fit_logit(ratios, defaults)
    assert not fit.diverged
    assert fit.logit.estimates == pytest.approx(clean.logit.estimates, rel=1e-6)


def test_ridge_agrees_with_scikit_learn(simulate):
    ratios, defaults = simulate(300, 3, linear)
    spread = ratios.values.std(axis=1)
    peer = LogisticRegression(C=1 / 5, solver="newton-cholesky", tol=1e-12)
    peer.fit(ratios.values.T / spread, defaults)
    fit = fit_logit(ratios, defaults, penalty=5.0)
    assert fit.logit.estimates == pytest.approx([*peer.intercept_, *peer.coef_[0] / spread])


@pytest.mark.parametrize("ratio", [[0.2, 0.3, 0.4, 0.7, 0.8, 0.9], [0.2, 0.3, 0.5, 0.5, 0.8, 0.9]])
def test_separation_is_named_and_penalised(named, ratio):
    fit = fit_logit(named(ratio), np.array([0.0, 0, 0, 1, 1, 1]))
    assert (fit.separating, fit.diverged, fit.penalty) == (("x0",), True, SEPARATION_PENALTY)
    assert 0 < fit.logit.estimates[1] < 20


@pytest.mark.real_data
def test_altmans_firms_are_separated_by_a_combination(named):
    table = np.loadtxt(real_data("altman_66.txt")).T
    fit = fit_logit(named(table[:5]), 1.0 * (table[5] == table[5, 0]))
    assert fit.diverged
    assert len(fit.separating) > 1


@pytest.mark.slow
def test_separation_is_found_exactly_when_a_linear_programme_finds_it(named):
    # A direction b separates if every signed margin is at least 0 and their sum is positive.
    generator, verdicts = np.random.default_rng(3), []
    for _ in range(300):
        values = generator.integers(-2, 3, size=(3, 14)).astype(float)
        defaults = 1.0 * (values.sum(axis=0) + generator.normal(0, 2, 14) > 0)
        if np.ptp(defaults) == 0:
            continue
        margins = (np.vstack([np.ones(14), values]) * (2 * defaults - 1)).T
        best = linprog(-margins.sum(axis=0), -margins, np.zeros(14), bounds=(-1, 1))
        fit = fit_logit(named(values), defaults)
        assert bool(fit.separating) == fit.diverged == (best.fun < -1e-7)
        verdicts.append(fit.diverged)
    assert 50 < sum(verdicts) < 250


def test_collinear_terms_are_named_and_left_out(simulate, named):
    ratios, defaults = simulate(500, 3, linear)
    a, b, c = ratios.values
    fit = fit_logit(named([a, b, np.full(500, 0.1), 2 * a - b + 1, c]), defaults)
    assert fit.collinear == {"x2": (), "x3": ("x0", "x1")}
    assert fit.logit.estimates == pytest.approx(fit_logit(ratios, defaults).logit.estimates)


def test_more_terms_than_firms_still_gives_a_labelled_fit(simulate):
    ratios, defaults = simulate(12, 30, lambda x: x[0])
    fit = fit_logit(ratios, defaults)
    assert fit.diverged
    assert len(fit.logit.terms) == 11


def test_stepwise_finds_the_true_terms_by_the_score_test(simulate):
    ratios, defaults = simulate(3000, 8, linear)
    fit, steps = fit_stepwise(ratios, defaults, StepwiseOptions(0.01, 0.02))
    assert fit.logit.terms == ("x0", "x1")
    peer = sm.GLM(defaults, sm.add_constant(ratios.values[0]), sm.families.Binomial()).fit()
    score = peer.score_test(exog_extra=ratios.values[1:2].T)[0]
    assert steps[1].chi_square == pytest.approx(np.ravel(score)[0], rel=1e-6)


def test_stepwise_drops_a_proxy_once_its_parts_are_in(simulate):
    ratios, defaults = simulate(4000, 3, lambda x: x[0] + x[1])
    ratios.values[2] = ratios.values[0] + ratios.values[1] + 0.7 * ratios.values[2]
    fit, steps = fit_stepwise(ratios, defaults, StepwiseOptions())
    assert set(fit.logit.terms) == {"x0", "x1"}
    assert [(s.term, s.entered) for s in (steps[0], steps[-1])] == [("x2", True), ("x2", False)]


def test_stepwise_on_noise_keeps_the_intercept_alone(simulate):
    ratios, defaults = simulate(200, 2, lambda x: 0 * x[0])
    fit, steps = fit_stepwise(ratios, defaults, StepwiseOptions(1e-4, 1e-4))
    assert (fit.logit.terms, steps) == ((), ())
    assert fit.log_likelihood == pytest.approx(fit.null_log_likelihood)
    with pytest.raises(InputError) as refused:
        fit_stepwise(ratios, defaults, StepwiseOptions(0.1, 0.05))
    assert says(refused.value, "grading.stepwise_levels")
