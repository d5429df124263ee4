"""All measures of discrimination in one table, and the main ones year by year."""

from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.messages import say
from ratingdesk_engine.validation.auroc import auroc_of
from ratingdesk_engine.validation.delong import auroc_interval, auroc_standard_error
from ratingdesk_engine.validation.joseph import joseph_step
from ratingdesk_engine.validation.ks import ks_of
from ratingdesk_engine.validation.psi import FLOOR
from ratingdesk_engine.validation.ranking import tally_by_rank
from ratingdesk_engine.validation.separation import (
    divergence,
    goods_safer_than_median_bad,
    mean_difference,
)
from ratingdesk_engine.validation.tally import Tally
from ratingdesk_udfs.arguments import Confidence, Defaults, Obligors, Riskier, ScaleArgument, Score
from ratingdesk_udfs.errors import CellError, attempt, undefined
from ratingdesk_udfs.functions.validation.inputs import Bins, NeededYears, Ranking, needed
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table

_MEASURES = ("K-S", "Verdict", "AUROC", "Lower", "Upper", "Accuracy ratio")


@worksheet_function(Category.DISCRIMINATION)
def discrimination(
    score: Score,
    defaults: Defaults,
    obligors: Obligors | None = None,
    bins: Bins | None = None,
    riskier: Riskier = "high",
    scale: ScaleArgument = None,
    confidence: Confidence = 0.95,
) -> Table:
    """Every measure of discrimination in one table: mean difference, K-S, AUROC with its interval,
    accuracy ratio, information value, Kullback-Leibler and 1 − PH.

    The column Remarks says how each was computed, and points out an inverted score. `bins` affects
    only the information value and Kullback-Leibler.

    Example:
        Lee & Kim's parent companies, all five years.

        Data: parents.csv

        =DISCRIMINATION(B1:B41, D1:D41, E1:E41)

        | Measure                                    | Value  | Remarks                |
        | Obligors                                   | 35578  | ... |
        | Defaults                                   | 588    | ... |
        | Mean difference                            | 1.1101 | ... |
        | K-S                                        | 0.5110 | Good on Joseph's scale |
        | AUROC                                      | 0.8140 | ... |
        | AUROC standard error                       | 0.0071 | ... |
        | AUROC lower                                | 0.8000 | ... |
        | AUROC upper                                | 0.8280 | ... |
        | Accuracy ratio                             | 0.6280 | ... |
        | Information value                          | 1.7303 | ... |
        | Kullback-Leibler                           | 0.7335 | ... |
        | Non-defaults safer than the median default | 0.9113 | ... |
    """
    ranking = Ranking(score, riskier)
    tally = ranking.tally(defaults, obligors)
    ks, word, area, lower, upper, ratio = ranking_measures(tally, confidence)
    found = divergence(tally, bins)
    interval = say("validation_functions.remark.interval", percent=100 * confidence)
    case = "in_deviations_of_ranks" if score.grades else "in_deviations"
    unit = say(f"validation_functions.remark.{case}")
    direction = say(f"validation_functions.remark.{riskier}_is_riskier")
    information = _banding(found.bands, found.without_goods + found.without_bads, "one_outcome")
    entropy = _banding(found.bands, found.without_goods, "no_goods")
    rows: list[tuple[str, Any, str]] = [
        ("Obligors", tally.goods.sum() + tally.bads.sum(), ""),
        ("Defaults", tally.bads.sum(), ""),
        ("Mean difference", attempt(mean_difference, tally), unit),
        ("K-S", ks, say("validation_functions.remark.joseph", verdict=word)),
        ("AUROC", area, next(iter(ranking.remarks_on(area)), direction)),
        ("AUROC standard error", attempt(auroc_standard_error, tally), "DeLong"),
        ("AUROC lower", lower, interval),
        ("AUROC upper", upper, interval),
        ("Accuracy ratio", ratio, "2·AUROC − 1"),
        ("Information value", found.information_value, information),
        ("Kullback-Leibler", found.kullback_leibler, entropy),
        (
            "Non-defaults safer than the median default",
            goods_safer_than_median_bad(tally),
            say("validation_functions.remark.ties_count_half"),
        ),
    ]
    return Table(
        ("Measure", "Value", "Remarks"),
        [(name, value, getattr(value, "message", remark)) for name, value, remark in rows],
    )


def _banding(bands: int, floored: int, lack: str) -> str:
    case = f"bands_with_{lack}" if floored else "bands"
    return say(f"validation_functions.remark.{case}", bands=bands, floor=FLOOR, floored=floored)


@worksheet_function(Category.DISCRIMINATION)
def discrimination_by_year(
    score: Score,
    defaults: Defaults,
    obligors: Obligors | None = None,
    years: NeededYears | None = None,
    riskier: Riskier = "high",
    scale: ScaleArgument = None,
    confidence: Confidence = 0.95,
) -> Table:
    """K-S with Joseph's verdict, AUROC with its DeLong interval, and the accuracy ratio for each
    year, then their mean and their values on all years pooled.

    A year without defaults is `#N/A` and is left out of the mean. The pooled interval treats an
    obligor's years as independent.

    Example:
        Lee & Kim's parent companies.

        Data: parents.csv

        =DISCRIMINATION_BY_YEAR(B1:B41, D1:D41, E1:E41, A1:A41)

        | Year   | Obligors | Defaults | K-S    | Verdict     | AUROC  | Lower  | Upper  | Accuracy ratio |
        | 2011   | 4220     | 45       | 0.7116 | Very strong | 0.8850 | 0.8604 | 0.9096 | 0.7699         |
        | 2012   | 8061     | 167      | 0.4784 | Good        | 0.7948 | 0.7681 | 0.8215 | 0.5896         |
        | 2013   | 7199     | 118      | 0.5279 | Good        | 0.8269 | 0.8000 | 0.8538 | 0.6538         |
        | 2014   | 8485     | 142      | 0.5039 | Good        | 0.8047 | 0.7722 | 0.8372 | 0.6094         |
        | 2015   | 7613     | 116      | 0.5220 | Good        | 0.8104 | 0.7783 | 0.8426 | 0.6209         |
        | Mean   |          |          | 0.5488 | Very good   | 0.8244 |        |        | 0.6487         |
        | Pooled | 35578    | 588      | 0.5110 | Good        | 0.8140 | 0.8000 | 0.8280 | 0.6280         |
    """
    ranking, years = Ranking(score, riskier), needed(years)
    risk, order = ranking.risk, np.argsort(years, kind="stable")
    listed, starts = np.unique(years[order], return_index=True)
    by_year = [
        _row(year, risk[at], defaults[at], None if obligors is None else obligors[at], confidence)
        for year, at in zip(listed, np.split(order, starts[1:]), strict=True)
    ]
    pooled = _row("Pooled", risk, defaults, obligors, confidence)
    header = ("Year", "Obligors", "Defaults", *_MEASURES)
    rows = [*by_year, _mean_row(by_year), pooled]
    notes = [] if isinstance(pooled["AUROC"], CellError) else ranking.remarks_on(pooled["AUROC"])
    if left_out := [str(row["Year"]) for row in by_year if isinstance(row["K-S"], CellError)]:
        notes.append(say("validation_functions.years_left_out_of_mean", years=", ".join(left_out)))
    return Table(header, [[row.get(heading) for heading in header] for row in rows], notes)


def _row(
    year: object, risk: Floats, defaults: Floats, obligors: Floats | None, confidence: float
) -> dict[str, Any]:
    size = len(defaults) if obligors is None else obligors.sum()
    tally = attempt(tally_by_rank, risk, defaults, obligors)
    cells = (
        [tally] * len(_MEASURES)
        if isinstance(tally, CellError)
        else ranking_measures(tally, confidence)
    )
    counts = {"Year": year, "Obligors": size, "Defaults": defaults.sum()}
    return counts | dict(zip(_MEASURES, cells, strict=True))


def _mean_row(by_year: list[dict[str, Any]]) -> dict[str, Any]:
    defined = [row for row in by_year if not isinstance(row["K-S"], CellError)]
    averaged = ("K-S", "AUROC", "Accuracy ratio")
    if not defined:
        reason = undefined(say("validation_functions.nothing_to_average"))
        return {"Year": "Mean"} | dict.fromkeys((*averaged, "Verdict"), reason)
    means = {name: float(np.mean([row[name] for row in defined])) for name in averaged}
    return {"Year": "Mean", "Verdict": joseph_step(means["K-S"])[0]} | means


def ranking_measures(tally: Tally, confidence: float) -> list[Any]:
    """K-S, its word on Joseph's scale, AUROC, its two bounds, and the accuracy ratio."""
    ks, area = ks_of(tally), auroc_of(tally)
    interval = attempt(auroc_interval, tally, confidence)
    ends = (interval, interval) if isinstance(interval, CellError) else interval
    return [ks, joseph_step(ks)[0], area, *ends, 2 * area - 1]
