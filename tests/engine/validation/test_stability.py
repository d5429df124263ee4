import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import entropy, norm, variation

from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.validation.concentration import concentration, concentration_test
from ratingdesk_engine.validation.psi import count_in_bands, population_shift
from support.messages import says

PAIRS = st.lists(st.tuples(st.integers(1, 9999), st.integers(1, 9999)), min_size=2, max_size=25)


def floats(*values):
    return np.array(values, float)


@given(PAIRS)
def test_psi_is_the_symmetric_entropy_of_counts_or_shares(pairs):
    base, current = np.array(pairs, float).T
    expected = entropy(base, current) + entropy(current, base)
    shift = population_shift(base, current / current.sum(), floor=None)
    assert shift.index == pytest.approx(expected, abs=1e-12)
    assert shift.contributions.min() >= 0


def test_an_empty_grade_is_floored_or_refused_but_never_dropped():
    base, current = floats(50, 40, 10, 0), floats(55, 45, 0, 0)
    shift = population_shift(base, current, 0.0001)
    assert shift.index == pytest.approx(0.7007, abs=5e-5)
    assert list(shift.floored) == [False, False, True, False]
    with pytest.raises(UndefinedError) as refused:
        population_shift(base, current, None)
    assert says(refused.value, "validation.psi_infinite", grade=3)


@pytest.mark.parametrize(
    ("current", "verdict"), [(60, "Stable"), (70, "Moderate shift"), (80, "Large shift")]
)
def test_the_customary_reading(current, verdict):
    assert population_shift(floats(50, 50), floats(current, 100 - current)).verdict == verdict


def test_scores_are_counted_in_the_deciles_of_the_base():
    rng = np.random.default_rng(0)
    base, current = rng.normal(size=1000), rng.normal(0.3, 2, 700)
    edges = [-np.inf, *np.sort(base)[99:-1:100], np.inf]
    counts = count_in_bands(base, current)
    assert list(counts.base) == [100] * 10
    assert list(counts.current) == list(np.histogram(current, edges)[0])


def test_a_grade_new_to_the_current_sample_keeps_its_own_row():
    counts = count_in_bands(floats(1, 1, 3), floats(1, 2, 4, 4))
    assert (list(counts.base), list(counts.current)) == ([2, 0, 1, 0], [1, 1, 0, 2])


@pytest.mark.parametrize(
    ("sizes", "herfindahl", "adjusted"),
    [((5, 5, 5, 5), 0.25, 0), ((0, 9, 0, 0), 1, 1), ((1, 1, 0, 0), 0.5, 0.5)],
)
def test_herfindahl(sizes, herfindahl, adjusted):
    found = concentration(floats(*sizes))
    assert (found.herfindahl, found.adjusted) == pytest.approx((herfindahl, adjusted))


@pytest.mark.slow
@given(PAIRS.filter(lambda pairs: len({current for _, current in pairs}) > 1))
def test_the_concentration_test_and_its_lowest_p_value(pairs):
    base, current = np.array(pairs, float).T
    root = np.sqrt(len(base) - 1)

    def p_value(cv):
        return norm.sf(root * (cv - variation(base)) / np.sqrt(cv**2 * (0.5 + cv**2)))

    change = concentration_test(base, current)
    assert change.test.p_value == pytest.approx(p_value(variation(current)))
    lowest = p_value(np.geomspace(1e-9, root, 20_000)).min()
    assert change.smallest_p_value == pytest.approx(lowest, rel=1e-4)


def test_a_usual_scale_passes_even_when_all_obligors_share_one_grade():
    change = concentration_test(floats(2, 8, 20, 40, 20, 8, 2), floats(0, 0, 0, 100, 0, 0, 0))
    assert change.smallest_p_value > 0.05
    assert change.past_peak


@pytest.mark.parametrize(
    ("method", "base", "current", "error", "key", "blanks"),
    [
        (
            population_shift,
            (1, -2),
            (1, 2),
            InputError,
            "checks.not_a_size",
            {"name": "base", "value": -2},
        ),
        (population_shift, (1, 2), (0, 0), UndefinedError, "checks.no_shares", {"name": "current"}),
        (population_shift, (1, 2), (1, 2, 3), InputError, "checks.lengths_differ", {}),
        (concentration_test, (1,), (2,), UndefinedError, "validation.one_grade", {}),
        (concentration_test, (1, 2, 3), (7, 7, 7), UndefinedError, "validation.even_spread", {}),
        (count_in_bands, (1, 1), range(50), UndefinedError, "validation.base_single_value", {}),
    ],
)
def test_refusals(method, base, current, error, key, blanks):
    with pytest.raises(error) as refused:
        method(floats(*base), floats(*current))
    assert says(refused.value, key, **blanks)
