"""Park & Hong's criterion, and the three judgements of a K-S side by side."""

import itertools
import math
from typing import Annotated, Any

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_engine.threads import map_in_threads
from ratingdesk_engine.validation.joseph import joseph_step
from ratingdesk_engine.validation.ks import ks_of
from ratingdesk_engine.validation.ks_tests import (
    KsJudgement,
    classical_ks_test,
    park_hong_test,
    smallest_passing_type2,
)
from ratingdesk_engine.validation.park_hong import (
    MAX_OBLIGORS,
    MAX_RUNS,
    MAX_TYPE2,
    MIN_RUNS,
    RUNS,
    SEED,
    simulate_criterion,
)
from ratingdesk_engine.validation.ranking import tally_by_rank
from ratingdesk_udfs.arguments import (
    FRACTION,
    Confidence,
    Defaults,
    Obligors,
    ScaleArgument,
    Score,
    Seed,
)
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.functions.validation.inputs import FreeColumn, read_alone
from ratingdesk_udfs.kinds.columns import NumberColumn
from ratingdesk_udfs.kinds.scalars import Number
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import TEST_COLUMNS, Table, outcome_cells

_SAMPLE_SIZE = Number(at_least=2, at_most=MAX_OBLIGORS, whole=True)
_PAPER_SIZES = (500, 1000, 5000, 10_000, 50_000)
_PAPER_BAD_RATES = (0.03, 0.05)
_PAPER_TYPE2 = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
_MAX_TABLE_RUNS = 6_000_000

Type2 = Annotated[
    float,
    Number(above=0, at_most=MAX_TYPE2, decimal=True),
    "The type II error you tolerate: the share of goods rejected when 95% of the bads are.",
]
Runs = Annotated[
    int,
    Number(at_least=MIN_RUNS, at_most=MAX_RUNS, whole=True),
    "The number of samples simulated for each model.",
]


@worksheet_function(Category.DISCRIMINATION, heavy=True, cache=True, most_results=600)
def ks_critical(
    n: Annotated[int, _SAMPLE_SIZE],
    bad_rate: Annotated[float, FRACTION],
    type2: Type2,
    confidence: Confidence = 0.95,
    runs: Runs = RUNS,
    seed: Seed = SEED,
) -> float:
    """Park & Hong's criterion: the K-S that a model must exceed to be better than one with the
    given type II error, simulated for your sample size and bad rate.

    It is the `confidence` percentile of K-S among simulated models whose type II error lies in the
    ten points up to `type2`.

    Args:
        n: The number of obligors, the defaulted included.
        bad_rate: The share of them that defaulted.

    Example:
        The paper's Table 3.1 prints 0.6339.

        =KS_CRITICAL(5000, 0.03, 0.4)

        | 0.63 |
    """
    return simulate_criterion(n, bad_rate, type2, runs, seed).critical(confidence)


@worksheet_function(Category.DISCRIMINATION, cache=True)
def ks_critical_table(
    n: FreeColumn | None = None,
    bad_rate: FreeColumn | None = None,
    runs: Runs = RUNS,
    seed: Seed = SEED,
) -> Table:
    """Park & Hong's table of K-S criteria at type II errors of 10% to 60%, simulated for your
    sample sizes and bad rates. Without arguments it is the paper's Table 3.1.

    Args:
        n: One or more sample sizes. If omitted: 500, 1,000, 5,000, 10,000 and 50,000.
        bad_rate: One or more bad rates, each paired with every size. If omitted: 0.03 and 0.05.

    Example:
        =KS_CRITICAL_TABLE(10000, 0.03)

        | Obligors | Bad rate | Type II error | Mean  | 90th percentile | 95th percentile |
        | 10000    | 0.03     | 0.1           | 0.928 | 0.93            | 0.93            |
        | 10000    | 0.03     | 0.2           | 0.825 | 0.83            | 0.83            |
        | ... |
    """
    sizes = _PAPER_SIZES if n is None else read_alone(n, NumberColumn(_SAMPLE_SIZE))[0]
    rates = (
        _PAPER_BAD_RATES if bad_rate is None else read_alone(bad_rate, NumberColumn(FRACTION))[0]
    )
    count = len(sizes) * len(rates) * len(_PAPER_TYPE2)
    if count * runs > _MAX_TABLE_RUNS:
        raise InputError(
            say(
                "validation_functions.table_too_large",
                rows=count,
                runs=runs,
                most=_MAX_TABLE_RUNS // runs,
            )
        )

    def row(case: tuple[int, float, float]) -> list[Any]:
        found = attempt(simulate_criterion, *case, runs, seed)
        if isinstance(found, CellError):
            return [*case, found, found, found]
        return [*case, found.mean, found.critical(0.9), found.critical(0.95)]

    cases = list(itertools.product(map(int, sizes), rates, _PAPER_TYPE2))
    header = ("Obligors", "Bad rate", "Type II error", "Mean", "90th percentile", "95th percentile")
    return Table(header, map_in_threads(row, cases))


@worksheet_function(Category.DISCRIMINATION, cache=True)
def ks_test(
    score: Score,
    defaults: Defaults,
    obligors: Obligors | None = None,
    type2: Type2 = 0.4,
    scale: ScaleArgument = None,
    confidence: Confidence = 0.95,
    runs: Runs = RUNS,
    seed: Seed = SEED,
) -> Table:
    """Judges a model's K-S three ways: by the classical critical value, Joseph's scale and Park &
    Hong's criterion. Also gives the smallest type II error at which the model passes.

    The classical test passes nearly any model on a large sample, and Park & Hong's is much
    stricter. None of the three sees which way the score runs; check that with `AUROC`.

    Example:
        Data: parents.csv

        =KS_TEST(B1:B9, D1:D9, E1:E9)

        | Test                           | Critical value | Statistic | p-value | Verdict     | ... |
        | Classical K-S                  | 0.2035         | 0.7116    | 0.0000  | Pass        | ... |
        | Joseph                         | 0.6827         | 0.7116    |         | Very strong | ... |
        | Park & Hong                    | 0.64           | 0.7116    | 0.00    | Pass        | ... |
        | Smallest passing type II error |                | 0.33      | ... |
    """
    tally = tally_by_rank(score.values, defaults, obligors)
    ks = ks_of(tally)
    sample = ks, int(tally.goods.sum()), int(tally.bads.sum())
    word, start = joseph_step(ks)
    strict = attempt(park_hong_test, *sample, type2, confidence, runs, seed)
    smallest = attempt(smallest_passing_type2, *sample, confidence, runs, seed)
    if isinstance(smallest, CellError):
        basis = smallest.message
    else:
        basis = say(
            "validation_functions.basis.smallest_type2",
            percent=10 * math.ceil(round(10 * smallest, 1)),
        )
    rows = [
        _judged("Classical K-S", classical_ks_test(*sample, confidence), confidence),
        ["Joseph", start, ks, "", word, "", say("validation_functions.basis.joseph")],
        _judged("Park & Hong", strict, confidence),
        ["Smallest passing type II error", "", smallest, "", "", "", basis],
    ]
    return Table(("Test", "Critical value", *TEST_COLUMNS), rows)


def _judged(name: str, judgement: KsJudgement | CellError, confidence: float) -> list[Any]:
    if isinstance(judgement, CellError):
        return [name, judgement, *outcome_cells(judgement, confidence)]
    return [name, judgement.critical, *outcome_cells(judgement.test, confidence)]
