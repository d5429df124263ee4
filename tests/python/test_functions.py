import inspect
import re
import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from sklearn.metrics import roc_auc_score

import ratingdesk as rd
from ratingdesk._stubs import stub_text
from ratingdesk_udfs import CellError, dispatch, formulas
from ratingdesk_udfs.examples import example_of
from ratingdesk_udfs.kinds.blocks import BlockKind
from ratingdesk_udfs.kinds.columns import ColumnKind
from ratingdesk_udfs.reading import ranges
from ratingdesk_udfs.reading.values import is_wording
from ratingdesk_udfs.registry import worksheet_functions
from support.data import ROOT
from support.messages import says


@pytest.fixture(scope="module")
def frame():
    random = np.random.default_rng(12)
    ratios = pd.DataFrame(random.normal(size=(600, 2)), columns=["Leverage", "Margin"])
    pds = 1 / (1 + np.exp(2 - ratios.Leverage + ratios.Margin))
    firms = ratios.assign(pd=pds, default=random.random(600) < pds)
    return firms.set_axis([f"F{number}" for number in range(600)])


@pytest.mark.parametrize(
    "form", [list, tuple, np.asarray, pd.Series, pd.DataFrame, lambda s: s.convert_dtypes()]
)
def test_one_number_is_a_float_from_any_container(frame, form):
    found = rd.auroc(form(frame.pd), defaults=form(frame.default))
    assert type(found) is float and found == pytest.approx(roc_auc_score(frame.default, frame.pd))


def test_an_array_of_numbers_is_not_made_into_cells(frame, monkeypatch):
    monkeypatch.setattr(ranges.Column, "distinct", property(lambda _: pytest.fail("boxed")))
    assert 0 < rd.ks_stat(frame.pd.to_numpy(), frame.default.to_numpy()) < 1


def test_a_table_is_a_data_frame_with_its_notes(frame):
    table = rd.ks_table(frame.pd.mask(frame.index == "F3"), frame.default)
    assert list(table.columns[:3]) == ["Score", "Non-defaults", "Defaults"]
    assert table.Defaults.dtype.kind in "if"
    assert "1 row with a blank cell left out." in table.attrs["notes"]


def test_a_failure_raises_with_the_message_of_its_cell():
    with pytest.raises(rd.InputError, match=r"defaults, row 2: 2 .*obligors"):
        rd.auroc([1, 2, 3], [0, 2, 1])
    with pytest.raises(rd.UndefinedError):
        rd.auroc([1, 2, 3], [0, 0, 0])
    with pytest.raises(TypeError, match="defaults"):
        rd.auroc([1, 2, 3])
    with pytest.raises(AttributeError, match='Did you mean "auroc"'):
        _ = rd.auroks


def test_nothing_is_taken_for_a_heading_or_padded():
    with pytest.raises(rd.InputError, match="Excellent"):
        rd.auroc(["Excellent", "A", "BB", "B"], ["Y", "N", "N", "Y"])
    with pytest.raises(rd.InputError, match="score has 4, defaults has 3"):
        rd.auroc([1, 2, 3, 4], [0, 1, 1])


def test_series_in_another_order_are_refused(frame):
    with pytest.raises(rd.InputError) as refused:
        rd.auroc(frame.pd.sort_values(), frame.default)
    assert says(refused.value, "hosts.index_in_another_order")


def test_series_of_other_firms_are_refused():
    leverage, vol = pd.Series({"x": 0.3, "y": 0.6}), pd.Series({"y": 0.25, "z": 0.15})
    with pytest.raises(rd.InputError) as refused:
        rd.merton_spread(leverage, vol, 0.04, 5)
    assert says(refused.value, "hosts.index_partly_shared")


def test_a_bad_first_value_of_a_list_is_no_heading():
    with pytest.raises(rd.InputError, match='maturity, row 1: "6M" is not a number'):
        rd.merton_spread(0.6, 0.25, 0.04, ["6M", 1, 5])


def own_matrix(*grades):
    rates = [[0.9, 0.08, 0.015, 0.005], [0.05, 0.85, 0.08, 0.02], [0.01, 0.09, 0.8, 0.1]]
    return pd.DataFrame(rates, index=list(grades), columns=[*grades, "Default"])


def test_pds_with_grades_are_matched_by_name():
    def first_year(pds):
        calm = pd.DataFrame({"Year": [1], "Z": [0.0]})
        return rd.scenario_pd(own_matrix("A", "BBB", "BB"), calm, 0.0, 1, pds=pds)[1].tolist()

    pds = pd.Series({"A": 0.001, "BB": 0.05, "BBB": 0.01})
    table = pds.rename_axis("Grade").reset_index(name="PD")
    for given in (pds, pds.to_dict(), table, [0.001, 0.01, 0.05]):
        assert first_year(given) == pytest.approx([0.001, 0.01, 0.05])
    with pytest.raises(rd.InputError, match="no PD for BB"):
        first_year(pds.drop("BB"))


def test_a_matrix_that_is_sorted_by_name_is_not_stressed_in_that_order():
    matrix = own_matrix("Strong", "Good", "Weak")
    assert rd.matrix_condition(matrix, -2, 0.1).loc["Strong", "Strong"] < 0.9
    with pytest.raises(rd.InputError) as refused:
        rd.matrix_condition(matrix.sort_index().sort_index(axis=1), -2, 0.1)
    assert says(refused.value, "migration_functions.alphabetical")


def test_several_values_give_a_series_under_their_index():
    leverage = pd.Series([0.3, np.nan, 0.6, np.nan], index=list("abcd"))
    spreads = rd.merton_spread(leverage, 0.25, maturity=5, rate=0.03)
    assert spreads.index.equals(leverage.index) and list(spreads.isna()) == [False, True] * 2
    assert spreads["c"] == rd.merton_spread(0.6, 0.25, maturity=5, rate=0.03)
    with pytest.raises(rd.InputError, match="row 2"):
        rd.merton_spread([0.3, -1], 0.25, maturity=5, rate=0.03)


@pytest.mark.parametrize("grades", [("A", "B"), (1, 2)])
def test_a_matrix_is_labelled_and_goes_back_in(grades):
    good, bad = grades
    days = pd.to_datetime(["2020-12-31", "2021-12-31"] * 4)
    ratings = pd.Categorical([good, good, good, bad, bad, bad, bad, "D"])
    matrix = rd.transition_matrix(np.repeat(list("wxyz"), 2), days, ratings)
    assert (matrix.loc[good, bad], matrix.loc[bad, "D"]) == (0.5, 0.5)
    assert rd.matrix_horizon(matrix, 2).loc[good, "D"] == pytest.approx(0.25)


def test_a_model_table_goes_back_in_and_scores_keep_the_index(frame):
    ratios = frame[["Leverage", "Margin"]]
    model = rd.logit_fit(ratios, frame.default, {"preparation": "none"})
    scores = rd.model_score(model, ratios)
    peer = sm.Logit(frame.default, sm.add_constant(ratios)).fit(disp=False).predict()
    assert scores.index.equals(frame.index) and list(scores) == pytest.approx(peer, abs=1e-6)


def test_a_firm_that_cannot_be_priced_is_nan_with_a_warning():
    firms = pd.DataFrame({"Leverage": [0.4, -1], "Asset vol": 0.3, "Rate": 0.03, "Maturity": 3})
    with pytest.warns(rd.RatingDeskWarning, match="Leverage"):
        table = rd.spread_table(firms.set_axis(pd.Index(["Good", "Bad"], name="Firm")))
    assert list(table.Firm) == ["Good", "Bad"] and list(table.Merton.isna()) == [False, True]


def as_python(argument, cells):
    """An example's argument as a notebook would hold it: without headings, or as a data frame."""
    if not isinstance(cells, list) or len(cells) == len(cells[0]) == 1:
        return cells[0][0] if isinstance(cells, list) else cells
    is_headed = is_wording(cells[0][0]) or cells[0][0] is None
    if isinstance(argument.kind, BlockKind):
        is_table = is_headed and len(cells[0]) > 1 and argument.name in ("ratios", "firms", "data")
        return pd.DataFrame(cells[1:], columns=cells[0]) if is_table else cells
    return cells if not isinstance(argument.kind, ColumnKind) else [c for r in cells for c in r]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", sorted(set(worksheet_functions()) - {"EXPLAIN_ERROR"}))
def test_every_example_gives_the_numbers_of_its_cells(name, monkeypatch):
    calls, call = [], dispatch.call
    monkeypatch.setattr(formulas, "call", lambda *args: calls.append(args) or call(*args))
    function = worksheet_functions()[name]
    example = example_of(function)
    example.run()
    cells = next(args[1:] for args in reversed(calls) if args[0] == name)
    values = list(map(as_python, function.arguments, cells))
    lists = {
        place: np.array(value[:1], dtype=object).ravel()[0]
        for place, (argument, value) in enumerate(zip(function.arguments, values, strict=False))
        if isinstance(value, list) and not isinstance(argument.kind, BlockKind)
    }
    if any(is_wording(top) and top in example.sheet[0] for top in lists.values() if example.sheet):
        values = [value[1:] if place in lists else value for place, value in enumerate(values)]
    result = getattr(rd, name.lower())(*values)
    found = pd.DataFrame(
        result if hasattr(result, "index") and not isinstance(result, str) else [result]
    )
    numbers = partial(filter, lambda cell: type(cell) in (int, float) and cell == cell)
    labels = [*found.columns, *found.index]
    ours = set(numbers([*found.astype(object).to_numpy().ravel().tolist(), *labels]))
    expected = [cell for row in call(name, *cells) for cell in row]
    assert not isinstance(expected[0], CellError) and set(numbers(expected)) <= ours


def test_a_function_has_its_signature_and_help():
    assert str(inspect.signature(rd.ks_stat)) == "(score, defaults, obligors=None, scale=None)"
    assert "Kolmogorov" in rd.ks_stat.__doc__ and "obligors: For a table" in rd.ks_stat.__doc__
    assert set(map(str.lower, worksheet_functions())) <= set(dir(rd))


def test_the_stubs_are_up_to_date():
    stored = (ROOT / "addin" / "ratingdesk" / "__init__.pyi").read_text(encoding="utf-8")
    assert stored == stub_text(), "run: python tests/regenerate.py"
    assert set(re.findall(r"(?m)^(?:def|from \S+ import \w+ as) (\w+)", stored)) == set(rd.__all__)


@pytest.mark.slow
def test_a_formula_of_scalars_does_not_wait_for_pandas():
    code = (
        "import sys; from ratingdesk_udfs import call; "
        "assert call('MERTON_SPREAD', 0.5, 0.3, 0.03, 3)[0][0] > 0; "
        "assert call('AUROC', [[1], [2]], [[0], [1]]) == [[1]]; "
        "assert 'pandas' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
