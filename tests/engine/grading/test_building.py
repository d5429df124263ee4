import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

from ratingdesk_engine.errors import InputError, NoSolutionError, UndefinedError
from ratingdesk_engine.grading.building import Plan, build_logit, build_map, build_network
from ratingdesk_engine.grading.genetic import GeneticOptions
from ratingdesk_engine.grading.sample import Ratios, held_out
from ratingdesk_engine.grading.stepwise import StepwiseOptions
from support.data import real_data
from support.messages import says

WHOLE_METHOD = Plan(holdout=0.25, stepwise=StepwiseOptions(), genetic=GeneticOptions(6, 3))


def risk(x):
    return 1.5 * x[0] - x[1] + x[0] * x[1] - 2


@pytest.mark.real_data
@pytest.mark.parametrize(("build", "target"), [(build_logit, 0.91), (build_network, 0.94)])
@pytest.mark.parametrize("fifth", [0, 4])
def test_polish_firms_with_every_fifth_held_out(build, target, fifth):
    table = pd.read_csv(real_data("polish_5year.csv"), na_values="?")
    ratios = Ratios(tuple(table.columns[:-1]), table.to_numpy(float).T[:-1])
    defaults, apart = table.bankrupt.to_numpy(float), np.arange(len(table)) % 5 == fifth
    model = build(ratios.of_firms(~apart), defaults[~apart], Plan()).model
    assert roc_auc_score(defaults[apart], model.pds(ratios.of_firms(apart))) > target


def test_nothing_is_learnt_from_the_held_out_firms(simulate):
    ratios, defaults = simulate(800, 5, risk)
    new, _ = simulate(50, 5, risk, seed=1)
    before = build_map(ratios, defaults, WHOLE_METHOD)
    ratios.values[:, held_out(defaults, 0.25, WHOLE_METHOD.seed)] *= -1e3
    after = build_map(ratios, defaults, WHOLE_METHOD)
    for name, figures in before.model.rate(new).workings.items():
        assert (after.model.rate(new).workings[name] == figures).all()
    assert after.assessments["Integrated"].held_out.auroc < 0.5
    assert before.assessments["Integrated"].held_out.auroc > 0.75


def test_the_reported_figures_are_those_of_the_finished_model(simulate):
    ratios, defaults = simulate(1500, 4, risk)
    build = build_map(ratios, defaults, WHOLE_METHOD)
    apart = held_out(defaults, 0.25, WHOLE_METHOD.seed)
    ratings = build.model.rate(ratios.of_firms(apart))
    for name, pds in [("Logit", ratings.workings["Logit PD"]), ("Integrated", ratings.pds)]:
        reported = build.assessments[name].held_out
        assert reported.auroc == pytest.approx(roc_auc_score(defaults[apart], pds))
        assert reported.hit_rate == ((pds > defaults[~apart].mean()) == defaults[apart]).mean()
    assert build.pairs.obligors.sum() == (~apart).sum()
    assert (np.diff(build.model.integration.pds) >= 0).all()


@pytest.mark.parametrize("build", [build_logit, build_network, build_map])
def test_a_balanced_sample_is_shifted_to_the_population(simulate, build):
    ratios, defaults = simulate(40_000, 2, lambda x: x[0] - x[1] - 4)
    balanced = (defaults == 1) | (np.arange(40_000) < defaults.sum())
    plan = Plan(population_rate=defaults.mean())
    model = build(ratios.of_firms(balanced), defaults[balanced], plan).model
    assert model.rate(ratios).pds.mean() == pytest.approx(defaults.mean(), rel=0.1)


@pytest.mark.parametrize(
    ("values", "defaults", "error", "key", "blanks"),
    [
        ([1, 2, 3], [0, 0, 0], UndefinedError, "checks.no_defaults", {}),
        ([1, 2, 3], [0, 2, 1], InputError, "checks.not_a_flag", {"position": 2, "value": 2}),
        ([1, 2, 3], [0, 1], InputError, "grading.one_flag_per_firm", {}),
        ([1, 2, 1e200], [0, 1, 1], InputError, "grading.value_too_large", {}),
        ([1, 2, 2, 1], [0, 1, 0, 1], NoSolutionError, "grading.none_passes_screening", {}),
    ],
)
def test_refusals(named, values, defaults, error, key, blanks):
    with pytest.raises(error) as refused:
        build_map(named(values), np.array(defaults, dtype=float), Plan())
    assert says(refused.value, key, **blanks)
