"""The tables beside the ratings are found in a plain workbook, and the reconciliation adds up."""

import numpy as np
import pandas as pd
import pytest

import ratingdesk as rd
from ratingdesk_engine.errors import InputError
from ratingdesk_udfs import remedies
from support import books
from support.messages import says

BOOK = books.simulate(1)


def workbook(path, names, **headings):
    tables = books.export(BOOK, "default list", np.random.default_rng(4))
    tables["Data"] = tables["Data"].iloc[:, :3]
    tables["Scale"] = pd.DataFrame({"Klasse": sorted(set(tables["Data"].iloc[:, 2])), "Wert": 0.05})
    with pd.ExcelWriter(path, engine="xlsxwriter") as writer:
        for kind, name in names.items():
            table = tables[kind].set_axis(headings.get(kind, tables[kind].columns), axis=1)
            table.to_excel(writer, sheet_name=name, index=False)
    return path


@pytest.mark.slow
def test_a_list_and_a_master_scale_are_found_whatever_their_sheets_are_called(tmp_path):
    path = workbook(tmp_path / "book.xlsx", {"Scale": "One", "Defaults": "Two", "Data": "Three"})
    report, truth = rd.review(path), BOOK.cohorts()
    steps = report.tables["Reconciliation"]
    assert (
        steps.iloc[-1, -2:].tolist()
        == steps.iloc[-2, -2:].tolist()
        == [len(truth), truth.default.sum()]
    )
    assert steps.iloc[0, -1] == len(BOOK.default_dates())
    calibration = report.findings.set_index("Key").Finding["mean_pd"]
    assert says(calibration, "annual_review.mean_pd", pd=0.05)


@pytest.mark.slow
def test_a_sheet_of_dates_that_does_not_say_what_they_are_is_a_question(tmp_path):
    path = workbook(
        tmp_path / "book.xlsx", {"Data": "One", "Defaults": "Two"}, Defaults=["Wer", "Wann"]
    )
    with pytest.raises(InputError) as refused:
        rd.review(path)
    assert says(refused.value, "reviews.dates_beside", use=remedies.use_table("defaults", "Two"))
