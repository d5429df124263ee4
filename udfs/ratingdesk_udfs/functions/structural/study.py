"""Model spreads against the market's: by rating, by rank, by regression, and as implied ratings."""

from typing import Annotated, Any

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_engine.structural import study
from ratingdesk_udfs.arguments import ScaleArgument
from ratingdesk_udfs.errors import CellError, attempt, undefined
from ratingdesk_udfs.functions.structural.firms import REMARKS, Firms, read_firms
from ratingdesk_udfs.functions.structural.inputs import ModelArgument
from ratingdesk_udfs.functions.structural.priced import (
    MARKET_SPREAD,
    MODEL_SPREAD,
    MarketCurve,
    PricedFirms,
    naming,
    notch_positions,
    read_curve,
    read_priced,
    read_ratings,
)
from ratingdesk_udfs.kinds.blocks import CustomBlock
from ratingdesk_udfs.kinds.scalars import Number
from ratingdesk_udfs.reading.scales import Grades, scale_for
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table

_COMPARISON = (
    *("Sample", "Model", "Rating", "Firms", "Mean", "Standard deviation", "Lowest", "Highest"),
    *("Market spread", "Explanation ratio"),
)
_REGRESSORS = {
    "target_leverage": "Log target leverage",
    "payout": "Payout",
    "leverage": "Log leverage",
    "asset_vol": "Asset vol",
    "rho": "Rho",
    "asset_drift": "Asset drift",
}
_LEVERAGE, _PARAMETER = Number(above=0), Number(at_least=-100, at_most=100)
_NEGLIGIBLE = 1e-5

Spreads = Annotated[
    Firms, CustomBlock(read_firms), "The result of SPREAD_TABLE, with its headings."
]
Market = Annotated[
    MarketCurve,
    CustomBlock(read_curve),
    "Two columns: ratings, and the market's spread for each as a decimal.",
]
Limit = Annotated[
    float,
    Number(above=0, at_most=1, decimal=True),
    "A firm is an outlier if its mean spread over the LS and CDG models is above this.",
]


def _with_market_column(spreads: Firms, refusal_key: str) -> PricedFirms:
    if "market_spread" not in spreads.columns:
        raise InputError(say(refusal_key))
    return read_priced(
        spreads, {"Market spread": (MARKET_SPREAD, spreads.columns["market_spread"])}
    )


@worksheet_function(Category.SPREADS)
def spread_compare(
    spreads: Spreads,
    market: Market | None = None,
    limit: Limit = 0.1,
    scale: ScaleArgument = None,
) -> Table:
    """Model spreads against the market's by rating, with explanation ratios, before and after dropping outliers.

    The explanation ratio is the mean model spread over the market's. Ratings come from the column
    `Rating`, notch by notch; `scale` set to `"letters"` compares by letter grade, whose market spread
    is the plain mean of its notches. Without ratings there is only the row `All`.

    Args:
        market: Two columns: ratings, and the market's spread for each as a decimal. Default: each
            firm's own, from the column Market spread.

    Example:
        Simulated firms.

        Data: simulated_spreads.csv

        =SPREAD_COMPARE(SPREAD_TABLE(A1:F13, 3, 0.04), , 0.1, "letters")

        | Sample    | Model       | Rating | Firms | Mean   | Standard deviation | Lowest | Highest | Market spread | Explanation ratio |
        | All firms | Merton      | AA     | 4     | 0.0038 | 0.0029             | 0.0005 | 0.0068  | 0.0054        | 0.7069            |
        | All firms | Merton      | A      | 4     | 0.0059 | 0.0054             | 0.0018 | 0.0138  | 0.0096        | 0.6098            |
        | All firms | Merton      | BBB    | 4     | 0.0192 | 0.0045             | 0.0140 | 0.0241  | 0.0237        | 0.8115            |
        | All firms | Merton      | All    | 12    | 0.0096 | 0.0082             | 0.0005 | 0.0241  | 0.0129        | 0.7469            |
        | All firms | LS original | AA     | 4     | 0.0078 | 0.0060             | 0.0010 | 0.0140  | 0.0054        | 1.4639            |
        | All firms | LS original | A      | 4     | 0.0125 | 0.0116             | 0.0038 | 0.0293  | 0.0096        | 1.2979            |
        | ... |
    """
    refusal = "spread_functions.no_market"
    priced = read_priced(spreads, {}) if market else _with_market_column(spreads, refusal)
    ratings = read_ratings(spreads, priced.rows, market, scale)
    observed = _by_rating(ratings, market) if market else priced.columns["Market spread"]
    known = ~np.isnan(observed)
    groups: list[tuple[Any, Bools]] = []
    notes = priced.notes
    if ratings is not None:
        groups = [(grade, ratings.codes == code) for code, grade in enumerate(ratings.scale.grades)]
        unrated = ~known | (ratings.codes < 0) | (ratings.codes >= ratings.scale.default)
        key = "spread_functions.left_out_unrated" if market else "spread_functions.only_in_all"
        notes += naming(key, spreads, priced.rows_of(unrated))
    outliers = study.outliers(priced.spreads, limit) & known
    notes += naming(
        "spread_functions.outliers", spreads, priced.rows_of(outliers), limit=limit
    ) or [say("spread_functions.no_outlier", limit=limit)]
    rows = [
        [
            title,
            model.value,
            grade,
            *_summary_cells(values[members & kept], observed[members & kept]),
        ]
        for title, kept in (("All firms", known), ("Without outliers", known & ~outliers))
        for model, values in priced.spreads.items()
        for grade, members in [*groups, ("All", known)]
        if (members & kept).any()
    ]
    return Table(_COMPARISON, rows, notes)


def _by_rating(ratings: Grades | None, market: MarketCurve) -> Floats:
    if ratings is None:
        raise InputError(say("spread_functions.no_rating_column"))
    # Default, withdrawn and, at −1, blank have no spread.
    observed = np.append(market.by_grade(ratings.scale), [np.nan] * 3)[ratings.codes]
    if np.isnan(observed).all():
        raise InputError(say("spread_functions.no_rating_in_market"))
    return observed


def _summary_cells(spreads: Floats, market: Floats) -> list[Any]:
    group = study.summarise(spreads, market)
    deviation: Any = group.standard_deviation
    if deviation is None:
        deviation = undefined(say("spread_functions.deviation_of_one"))
    own = group.firms, group.mean, deviation, group.lowest, group.highest
    return [*own, group.market, group.explanation_ratio]


@worksheet_function(Category.SPREADS)
def spread_ranks(spreads: Spreads) -> Table:
    """How each model ranks the firms, beside their rank by market spread, with Spearman's correlation in the first row.

    Rank 1 is the widest spread; ties share their mean rank, and spreads below 1e-10 are tied. The table
    needs the column `Market spread`.

    Example:
        Simulated firms.

        Data: simulated_spreads.csv

        =SPREAD_RANKS(SPREAD_TABLE(A1:F13, 3, 0.04))

        | Firm             | Market | Merton | LS original | LS     | CDG constant rate | CDG    |
        | Rank correlation | 1      | 0.7413 | 0.7413      | 0.7413 | 0.7552            | 0.7552 |
        | Yew              | 1      | 1      | 1           | 1      | 2                 | 2      |
        | Pine             | 2      | 4      | 4           | 4      | 3                 | 3      |
        | Oak              | 3      | 2      | 2           | 2      | 1                 | 1      |
        | Rowan            | 4      | 3      | 3           | 3      | 5                 | 5      |
        | Maple            | 5      | 9      | 9           | 9      | 10                | 10     |
        | ... |
    """
    priced = _with_market_column(spreads, "spread_functions.no_market_column")
    observed = priced.columns["Market spread"]
    columns = [observed, *priced.spreads.values()]
    ranks = np.column_stack([study.ranks(column) for column in columns])
    correlations = [attempt(study.rank_correlation, column, observed) for column in columns]
    order = np.argsort(ranks[:, 0], kind="stable")
    by_firm = [[spreads.name(priced.rows[index]), *ranks[index]] for index in order]
    rows = [["Rank correlation", *correlations], *by_firm]
    header = ["Firm", "Market", *(model.value for model in priced.spreads)]
    return Table(header, rows, priced.notes + _negligible_spreads(priced))


def _negligible_spreads(priced: PricedFirms) -> list[str]:
    counts = {model: (values < _NEGLIGIBLE).sum() for model, values in priced.spreads.items()}
    listed = ", ".join(f"{model.value} {count:,}" for model, count in counts.items() if count)
    return [say("spread_functions.negligible_spreads", models=listed)] if listed else []


@worksheet_function(Category.SPREADS)
def spread_regress(spreads: Spreads, limit: Limit | None = None) -> Table:
    """For each model, the regression of the firms' spreads on their parameters: which of them drive the spread.

    It is ordinary least squares with two-sided p-values, on those parameters of the model that the
    table holds and that differ between firms. Leverages enter as logarithms.

    Args:
        limit: Leave out the firms whose mean spread over the LS and CDG models is above this.
            Default: keep all.

    Example:
        Simulated firms.

        Data: simulated_spreads.csv

        =SPREAD_REGRESS(SPREAD_TABLE(A1:F13, 3, 0.04))

        | Model       | Term         | Estimate | Standard error | t      | p-value | Adjusted R² | Firms |
        | Merton      | Constant     | 0.0086   | 0.0081         | 1.0617 | 0.3160  | 0.9325      | 12    |
        | Merton      | Log leverage | 0.0478   | 0.0063         | 7.55   | 0.0000  | 0.9325      | 12    |
        | Merton      | Asset vol    | 0.1380   | 0.0250         | 5.52   | 0.0004  | 0.9325      | 12    |
        | LS original | Constant     | 0.0226   | 0.0169         | 1.3357 | 0.2145  | 0.9346      | 12    |
        | LS original | Log leverage | 0.1042   | 0.0132         | 7.88   | 0.0000  | 0.9346      | 12    |
        | LS original | Asset vol    | 0.2811   | 0.0523         | 5.38   | 0.0004  | 0.9346      | 12    |
        | ... |
    """
    needed = {
        name: (_LEVERAGE if name.endswith("leverage") else _PARAMETER, spreads.parameters[name])
        for name in _REGRESSORS
        if name in spreads.parameters
    }
    if not needed:
        raise InputError(say("spread_functions.no_parameters"))
    priced = read_priced(spreads, needed)
    kept = ~study.outliers(priced.spreads, np.inf if limit is None else limit)
    parameters = {name: values[kept] for name, values in priced.columns.items()}
    rows: list[list[Any]] = []
    for model, values in priced.spreads.items():
        result = attempt(study.regress_on_parameters, model, values[kept], parameters)
        if isinstance(result, CellError):
            rows.append([model.value, "Constant", *[result] * 5, kept.sum()])
            continue
        names, fit = result
        labels = ["Constant", *map(_REGRESSORS.get, names)]
        for cells in zip(
            labels, fit.estimates, fit.standard_errors, fit.t_statistics, fit.p_values, strict=True
        ):
            rows.append([model.value, *cells, fit.adjusted_r_squared, kept.sum()])
    header = ("Model", "Term", "Estimate", "Standard error", "t", "p-value", "Adjusted R²", "Firms")
    outliers = naming("spread_functions.left_out_outliers", spreads, priced.rows_of(~kept))
    return Table(header, rows, priced.notes + outliers)


@worksheet_function(Category.SPREADS)
def spread_rating(
    spread: Annotated[float, MODEL_SPREAD], market: Market, scale: ScaleArgument = None
) -> str | float:
    """The rating that a spread implies: the one whose market spread is nearest to it in ratio.

    Args:
        spread: A spread, as a decimal.

    Example:
        | AA  | 0.005 |
        | A   | 0.01  |
        | BBB | 0.025 |

        =SPREAD_RATING(0.017, A1:B3)

        | BBB |
    """
    grades = scale_for([market.ratings], scale)
    codes, curve = market.ascending(grades)
    return grades.grades[codes[study.implied_grades(np.array([spread]), curve)[0]]]


@worksheet_function(Category.SPREADS)
def spread_gaps(
    spreads: Spreads,
    market: Market,
    model: ModelArgument | None = None,
    scale: ScaleArgument = None,
) -> Table:
    """The rating that each firm's model spread implies, and its gap in notches to the actual rating.

    A positive gap means that the model rates the firm worse. The implied rating is that of
    `SPREAD_RATING`, so it stops at the ends of `market`; `Remarks` tells when a spread lies beyond them.

    Args:
        model: The model whose spreads to use, as headed in spreads. Default: the last, usually CDG.

    Example:
        Simulated firms.

        Data: simulated_spreads.csv

        =SPREAD_GAPS(SPREAD_TABLE(A1:F13, 3, 0.04), H1:I11)

        | Firm  | Spread | Rating | Implied rating | Notch gap | Remarks         |
        | Alder | 0.0001 | AA+    | AAA            | -1        | Below the curve |
        | Birch | 0.0000 | AA     | AAA            | -2        | Below the curve |
        | Cedar | 0.0028 | AA-    | AAA            | -3        | Below the curve |
        | Elm   | 0.0008 | AA-    | AAA            | -3        | Below the curve |
        | Fir   | 0.0005 | A+     | AAA            | -4        | Below the curve |
        | Hazel | 0.0117 | A      | A-             | 1         |                 |
        | ... |
    """
    priced = read_priced(spreads, {})
    model = model or list(priced.spreads)[-1]
    if model not in priced.spreads:
        found = ", ".join(each.value for each in priced.spreads)
        raise InputError(
            say("spread_functions.model_not_in_table", model=model.value, models=found)
        )
    ratings = read_ratings(spreads, priced.rows, market, scale)
    if ratings is None:
        ratings = Grades(np.full(len(priced.rows), -1), scale_for([market.ratings], scale))
    codes, curve = market.ascending(ratings.scale)
    values, labels = priced.spreads[model], ratings.scale.labels
    positions = notch_positions(ratings.scale, scale)
    rows, unrated = [], undefined(say("spread_functions.no_live_rating"))
    implied = codes[study.implied_grades(values, curve)]
    for row, spread, actual, code in zip(priced.rows, values, ratings.codes, implied, strict=True):
        rated = 0 <= actual < len(positions)
        gap = positions[code] - positions[actual] if rated else unrated
        side = "below" if spread < curve[0] else "above" if spread > curve[-1] else ""
        beyond = side and say(f"spread_functions.{side}_curve")
        rating = labels[actual] if actual >= 0 else ""
        rows.append([spreads.name(row), spread, rating, labels[code], gap, beyond])
    header = ("Firm", "Spread", "Rating", "Implied rating", "Notch gap", REMARKS)
    return Table(
        header, rows, [say("spread_functions.gaps_basis", model=model.value), *priced.notes]
    )
