"""One simulated book in every layout gives its true figures, or a question that names the cause."""

from dataclasses import replace

import numpy as np
import pytest

from ratingdesk_engine.errors import RatingDeskError
from ratingdesk_engine.migration.cohort import cohort
from ratingdesk_udfs.remedies import set_to
from support import books
from support.portfolios import asked, asks, read

SEEDS = range(2)
SETTINGS = {
    "events": {"history_end": 19722},
    "spells": {"history_end": 19722},
    "yearly status": {"default_flag": "status"},
}
WITHOUT_LAST_MOVES = {"monthly flags", "rows and list", "obligor rows", "facilities"}


def read_export(tables, layout):
    settings = SETTINGS.get(layout, {})
    return read(
        tables["Data"], tables.get("Defaults"), tables.get("Scale"), leavers="keep", **settings
    )


def true_moves(book):
    truth, moves = book.cohorts(), np.zeros((len(book.years), 5, 7))
    np.add.at(moves, (truth.year - book.years[0], truth.grade, truth.to_grade), 1)
    return moves


def assert_true(portfolio, book, layout, *, is_whole=True):
    """Unless `is_whole`, PDs and moves may be missing, since a report then says Not tested."""
    moves, rows = true_moves(book), portfolio.tested
    assert list(portfolio.years) == book.years
    if not portfolio.grades and not is_whole:  # the PDs stand in for them
        rows = replace(rows, grade=np.searchsorted(books.PDS, rows.pd))
        portfolio = replace(portfolio, grades=tuple(books.PDS))
    assert (portfolio.totals(rows, rows.obligors)[0] == moves.sum(axis=2)).all()
    assert (portfolio.totals(rows, rows.defaults)[0] == moves[:, :, books.DEFAULT]).all()
    if is_whole or rows.pd is not None:
        assert rows.pd == pytest.approx(np.array(books.PDS)[rows.grade])
    if layout not in ("counts", "frequencies") and (is_whole or portfolio.moves() is not None):
        seen = slice(-1 if layout in WITHOUT_LAST_MOVES else None)
        assert (portfolio.moves()[0, seen] == moves[seen]).all()


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("layout", books.LAYOUTS)
def test_known_headings_give_the_truth_without_a_question(layout, seed):
    book, rng = books.simulate(seed), np.random.default_rng([seed, *layout.encode()])
    portfolio = read_export(books.export(book, layout, rng), layout)
    assert_true(portfolio, book, layout)
    assert not portfolio.questions
    if timeline := portfolio.timeline:
        counts = cohort(timeline.history, timeline.periods, keep_withdrawn=True).counts
        assert (counts[:, books.DEFAULT] == true_moves(book)[:, :, books.DEFAULT].sum(axis=0)).all()
        assert counts.sum() == len(book.cohorts())


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("layout", books.LAYOUTS)
def test_unknown_headings_give_the_truth_or_are_named(layout, seed):
    book, rng = books.simulate(seed), np.random.default_rng([seed + 100, *layout.encode()])
    tables = books.export(book, layout, rng, unknown=0.3)
    strange = {heading for each in books.UNKNOWN_HEADINGS.values() for heading in each}
    strange &= {heading for table in tables.values() for heading in table.columns}
    try:
        portfolio = read_export(tables, layout)
        question = " ".join(asked(portfolio).values())
    except RatingDeskError as refusal:
        question = str(refusal)
    if question:
        assert any(heading in question for heading in strange), (strange, question)
    else:
        assert_true(portfolio, book, layout, is_whole=False)


def test_a_yearly_status_flag_is_not_taken_for_an_outcome_in_silence():
    tables = books.export(books.simulate(1), "yearly status", np.random.default_rng(1))
    assert asks(read(tables["Data"]), "flag_like_status", remedy=set_to("default_flag", "status"))


def test_the_last_distribution_holds_the_entrants():
    book = books.simulate(2)
    portfolio = read_export(books.export(book, "quarterly", np.random.default_rng(2)), "quarterly")
    days, held = portfolio.distributions()
    assert days.astype("datetime64[D]").tolist() == [day.date() for day in book.days[::12]]
    assert held[0].tolist() == [[(at == g).sum() for g in range(5)] for at in book.states.T[::12]]
