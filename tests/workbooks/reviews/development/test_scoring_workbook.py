"""A scoring workbook gives the add-in's ratings in a Calc that has no add-in."""

import csv

import openpyxl
import pytest

from ratingdesk_engine.errors import InputError
from ratingdesk_udfs import CellError, call
from ratingdesk_workbooks.reviews.development.scoring import write_scoring_workbook
from support.calc import Calc
from support.firms import RATIOS, grid, odd_firms, pairs, varied_firms
from support.messages import says

FIRMS = varied_firms()
AMOUNTS = ["Leverage", "Growth", "Cash"]


@pytest.fixture(scope="module")
def plain_calc(libreoffice, tmp_path_factory):
    office = Calc(tmp_path_factory.mktemp("calc"), install=False)
    yield office
    office.close()


def fit(name, columns=RATIOS, **options):
    outcome = "Rating" if name == "SHADOW_FIT" else "Default"
    return call(name, grid(FIRMS[columns]), list(FIRMS[outcome]), pairs(options))


def written(rows, path):
    with path.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows(rows)
    return path


MODELS = {
    "scorecard": lambda: fit("SCORECARD_FIT", population_rate=0.02),
    "boosted": lambda: fit("BOOST_FIT"),
    "shadow": lambda: fit("SHADOW_FIT"),
    "ranks": lambda: fit("LOGIT_FIT", special_codes="find", population_rate=0.02),
    "winsorised": lambda: fit("LOGIT_FIT", preparation="winsorise", special_codes=-999.0),
    "raw": lambda: fit("LOGIT_FIT", AMOUNTS, preparation="none"),
    "typed": lambda: call("LOGIT_MODEL", [["Intercept", -3.0], ["Cash", -0.5], ["Growth", 0.2]]),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", MODELS)
def test_calc_without_the_add_in_gives_the_same_ratings(kind, plain_calc, tmp_path):
    model, firms = MODELS[kind](), odd_firms()
    firms.loc[9, "Cash"], firms.loc[10, "Leverage"] = "see note", 0.0
    files = written(model, tmp_path / "m.csv"), written(grid(firms), tmp_path / "f.csv")
    book = write_scoring_workbook(files[0], tmp_path / "s.xlsx", firms=files[1])
    header, *rows = plain_calc.recalculate(book, only=["Ratings"])["Ratings"]
    titles, *rated = call("MODEL_RATE", model, grid(firms))
    assert set(titles) <= set(header) and not any(map(any, rows[len(rated) :]))
    for ours, theirs in zip(rated, rows, strict=False):
        if isinstance(ours[0], CellError):
            assert isinstance(theirs[2], CellError)
        else:
            expected = [c if isinstance(c, str) else pytest.approx(c, rel=1e-9) for c in ours]
            assert [theirs[header.index(title)] for title in titles] == expected


@pytest.mark.slow
def test_pasted_columns_are_found_by_heading_and_read_like_the_add_in_reads_them(
    plain_calc, tmp_path
):
    model = MODELS["scorecard"]()
    book = write_scoring_workbook(written(model, tmp_path / "m.csv"), tmp_path / "s.xlsx")
    firms = [
        ["Name", "SECTOR", "Cash", "Growth", "Cover", "leverage"],
        ["A", " trade", 1, "n/a", "inf", 2],
    ]
    typed = {
        f"Firms.{'ABCDEF'[c]}{r + 1}": str(cell)
        for r, row in enumerate(firms)
        for c, cell in enumerate(row)
    }
    rated = plain_calc.recalculate(book, typed=typed, only=["Ratings"])["Ratings"]
    assert rated[1][2] == pytest.approx(call("MODEL_SCORE", model, firms)[0][0])
    lacking = plain_calc.recalculate(book, typed=typed | {"Firms.C1": "Csh"}, only=["Ratings"])
    assert isinstance(lacking["Ratings"][1][2], CellError)


def test_a_network_and_a_file_without_a_model_are_refused(tmp_path):
    for rows, key in ((fit("NET_FIT"), "other_kind"), (grid(FIRMS), "no_model")):
        with pytest.raises(InputError) as refused:
            write_scoring_workbook(written(rows, tmp_path / "m.csv"), tmp_path / "s.xlsx")
        assert says(refused.value, f"development.scoring.{key}")


def saved(rows, path):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("target", ["model.xlsx", "firms.xlsx"])
def test_no_input_is_replaced_even_by_force(target, tmp_path):
    model = saved(MODELS["typed"](), tmp_path / "model.xlsx")
    firms = saved(grid(odd_firms()), tmp_path / "firms.xlsx")
    before = (tmp_path / target).read_bytes()
    with pytest.raises(InputError) as refused:
        write_scoring_workbook(model, tmp_path / target, firms=firms, overwrite=True)
    assert says(refused.value, "batch.output_is_input")
    assert (tmp_path / target).read_bytes() == before


def test_a_name_that_is_taken_is_refused_or_renumbered(tmp_path):
    model, output = written(MODELS["typed"](), tmp_path / "m.csv"), tmp_path / "s.xlsx"
    output.write_bytes(b"mine")
    with pytest.raises(InputError) as refused:
        write_scoring_workbook(model, output)
    assert says(refused.value, "batch.exists")
    assert write_scoring_workbook(model, output, renumber=True) == tmp_path / "s (2).xlsx"
    assert output.read_bytes() == b"mine"
