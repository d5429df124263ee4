"""The functions that bin ratios: one ratio's bins, the scorecard, the boosted table, the shadow rating."""

from typing import Annotated, Any

from ratingdesk_engine.development.candidates import BOOSTED, SCORECARD, build_candidate
from ratingdesk_engine.development.shadow import build_shadow
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.sample import check_sample
from ratingdesk_engine.messages import say
from ratingdesk_engine.scoring.scorecard import bin_ratios
from ratingdesk_udfs.arguments import ScaleArgument
from ratingdesk_udfs.functions.grading.bin_tables import EVIDENCE_COLUMNS, bin_labels, evidence_rows
from ratingdesk_udfs.functions.grading.binned_writing import shadow_table
from ratingdesk_udfs.functions.grading.choices import (
    BOOST_OPTIONS,
    FIND_CODES,
    SCORECARD_OPTIONS,
    SHADOW_OPTIONS,
    Options,
    named_headings,
)
from ratingdesk_udfs.functions.grading.firms import Flags, RatioTable, read_firms, read_rated_firms
from ratingdesk_udfs.functions.grading.model_writing import model_table
from ratingdesk_udfs.functions.grading.recipes import recipe_from
from ratingdesk_udfs.kinds.blocks import CustomBlock
from ratingdesk_udfs.kinds.scalars import Text
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table

_BINNED: dict[str, Any] = {"special_codes": FIND_CODES}
_SCORECARD = _BINNED | {"stepwise": True}


@worksheet_function(Category.MODELS, cache=True)
def ratio_bins(
    ratios: RatioTable,
    defaults: Flags,
    ratio: Annotated[str, Text()] | None = None,
    options: Annotated[Options, SCORECARD_OPTIONS] | None = None,
) -> Table:
    """The optimal bins of one ratio, with the obligors, defaults, default rate, weight of evidence
    and information value of each. They are the bins that SCORECARD_FIT makes on all firms.

    The default rate rises, falls, or has one peak or valley. Categories are grouped. Gaps and
    special codes have bins of their own. A bin includes `From` and not `To`.

    Args:
        ratio: The heading of the ratio to show. Not needed if ratios has only one.
        options: Those of SCORECARD_FIT. The bins depend on bins, smallest_bin, trend, weights,
            special_codes, and the rows "Trend of", "Cuts of", "Groups of" and "Codes of".

    Example:
        Simulated firms, with two cuts that the analyst fixes.

        Data: simulated_firms.csv

        =RATIO_BINS(A1:E401, F1:F401, "Interest cover", {"Cuts of Interest cover", 1, 4})

        | Bin          | From | To | Obligors | Defaults | Share  | Default rate | WoE     | IV     |
        | below 1      |      | 1  | 56       | 16       | 0.14   | 0.2857       | -0.7235 | 0.0917 |
        | 1 to below 4 | 1    | 4  | 188      | 33       | 0.47   | 0.1755       | -0.0928 | 0.0042 |
        | 4 or more    | 4    |    | 129      | 7        | 0.3225 | 0.0543       | 1.2184  | 0.3125 |
        | missing      |      |    | 27       | 9        | 0.0675 | 0.3333       | -0.9466 | 0.0802 |
        | Total        |      |    | 400      | 65       | 1      | 0.1625       |         | 0.4886 |
    """
    firms = read_firms(ratios, defaults, options := {**_SCORECARD, **(options or {})})
    recipe, sample = recipe_from(options, firms.ratios, has_own_bins=True)
    names = list(named_headings("ratio", ratio, sample.names) or sample.names)
    if len(names) != 1:
        raise InputError(say("grading_functions.name_one_ratio", ratios=len(names)))
    check_sample(sample := sample.named(names), firms.outcomes)
    binned = bin_ratios(sample, firms.outcomes, recipe.plan.signs, recipe.scorecard)[names[0]]
    bins, blanks = binned.bins, [None] * binned.bins.size
    ends = zip([None, *bins.cuts, *blanks], [*bins.cuts, *blanks], strict=False)
    rows = [
        [label, *bounds, *figures]
        for at, (label, bounds, figures) in enumerate(
            zip(bin_labels(bins), ends, evidence_rows(binned), strict=False)
        )
        if at < bins.ordinary or figures[0]
    ]
    count, bads = (binned.goods + binned.bads).sum(), binned.bads.sum()
    rows.append(["Total", None, None, count, bads, 1, bads / count, None, binned.information.sum()])
    return Table(("Bin", "From", "To", *EVIDENCE_COLUMNS), rows, firms.notes)


@worksheet_function(Category.MODELS, cache=True)
def scorecard_fit(
    ratios: RatioTable,
    defaults: Flags,
    options: Annotated[Options, SCORECARD_OPTIONS] | None = None,
) -> Table:
    """Builds a scorecard: optimal bins, a stepwise logit on their weights of evidence, and points
    for each bin. Gives a model table, with which MODEL_RATE rates firms.

    A ratio enters only with the sign that makes its safer bins earn more points.
    [Rating models](rating-models.md#the-scorecard) explains the steps and the options.

    Args:
        options: Names and values: base_points, base_odds, pdo, bins, smallest_bin, trend, min_iv,
            screening, those of LOGIT_FIT but preparation, and for one ratio "Trend of", "Cuts of"
            or "Groups of" with its heading.

    Example:
        Simulated firms. `MODEL_SECTION` picks the points out of the model table.

        Data: simulated_firms.csv

        =MODEL_SECTION(SCORECARD_FIT(A1:E401, F1:F401, {"bins", 3}), "scorecard")

        | Ratio     | Bin | Holds                | Kind    | From  | Effect  | Points | ... |
        | Intercept |     |                      |         |       | -1.6964 |        | ... |
        | Leverage  | 1   | below 0.549          | range   |       | -1.2602 | 170.4  | ... |
        | Leverage  | 2   | 0.549 to below 0.743 | range   | 0.549 | 0.1212  | 130.5  | ... |
        | Leverage  | 3   | 0.743 or more        | range   | 0.743 | 1.4827  | 91.2   | ... |
        | Leverage  | 4   | missing              | missing |       | 0       | 134.0  | ... |
        | ...       |
    """
    firms = read_firms(ratios, defaults, options := {**_SCORECARD, **(options or {})})
    recipe, sample = recipe_from(options, firms.ratios, has_own_bins=True)
    build = build_candidate(SCORECARD, sample, firms.outcomes, recipe)
    return model_table(build, recipe, options, firms.left_out)


@worksheet_function(Category.MODELS, cache=True)
def boost_fit(
    ratios: RatioTable, defaults: Flags, options: Annotated[Options, BOOST_OPTIONS] | None = None
) -> Table:
    """Builds a boosted table: an effect for each bin of each ratio, and grids for a few pairs of
    ratios, which add up to the log-odds of default. Gives a model table for MODEL_RATE.

    It comes near a network's accuracy, and every figure of it can be read.
    [Rating models](rating-models.md#the-boosted-table) explains the method and the options.

    Args:
        options: Names and values: bins, pairs, rate, holdout, seed, grades, population_rate,
            weights, id, categories, special_codes, and for one ratio "Sign of" or "Codes of" with
            its heading.

    Example:
        Simulated firms. More leverage may never lower the PD.

        Data: simulated_firms.csv

        =MODEL_SECTION(BOOST_FIT(A1:E401, F1:F401, {"Sign of Leverage", "+"}), "importance")

        | Term             | Spread of its effect |
        | Leverage         | 0.7                  |
        | Return on assets | 0.6                  |
        | Interest cover   | 0.6                  |
        | ...              |
    """
    firms = read_firms(ratios, defaults, options := {**_BINNED, **(options or {})})
    recipe, sample = recipe_from(options, firms.ratios)
    build = build_candidate(BOOSTED, sample, firms.outcomes, recipe)
    return model_table(build, recipe, options, firms.left_out)


@worksheet_function(Category.MODELS, cache=True)
def shadow_fit(
    ratios: RatioTable,
    ratings: Annotated[Grid, CustomBlock(lambda _, grid: grid)],
    options: Annotated[Options, SHADOW_OPTIONS] | None = None,
    scale: ScaleArgument = None,
) -> Table:
    """Builds a shadow rating: a boosted table that is fitted to agency grades instead of defaults.
    Gives a model table, with which MODEL_RATE grades firms that have no rating.

    A fifth of the firms is held out, and the table gives the exact hits and those within one notch
    on them. Where a firm has several rows, name its column in the option `id`, or the test is
    flattered. Rows in default or without a rating are left out.

    Args:
        ratings: Each firm's grade: agency symbols, or numbers with the lowest the best.
        options: Names and values: bins, pairs, rate, holdout, seed, weights, id, categories,
            special_codes, and for one ratio "Sign of" or "Codes of" with its heading.

    Example:
        Simulated firms, with simulated ratings.

        Data: simulated_ratings.csv

        =MODEL_SECTION(SHADOW_FIT(A1:C201, D1:D201), "performance")

        | Measure          | Training | Held out | Median grade for all |
        | Obligors         | 160      | 40       | 40                   |
        | Exact hits       | ...      |
        | Within one notch | 0.9      | 1.0      | 0.575                |
        | ...              |
    """
    options = {**_BINNED, "holdout": 0.2, **(options or {})}
    firms, labels = read_rated_firms(ratios, ratings, scale, options)
    recipe, sample = recipe_from(options, firms.ratios)
    build = build_shadow(sample, firms.outcomes.astype(int), len(labels), recipe)
    return shadow_table(build, recipe, options, firms.left_out, labels)
