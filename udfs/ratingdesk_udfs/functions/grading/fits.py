"""The functions that screen ratios and make model tables."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.development.candidates import Recipe
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.building import (
    build_logit,
    build_map,
    build_network,
    build_pairs,
    typed_logit,
)
from ratingdesk_engine.grading.cutoffs import MAX_GRADES
from ratingdesk_engine.grading.logit import Logit
from ratingdesk_engine.grading.preparation import Method
from ratingdesk_engine.grading.sample import MAX_RATIOS
from ratingdesk_engine.grading.screening import screen_ratios
from ratingdesk_engine.messages import say, sentences
from ratingdesk_udfs.arguments import Confidence, Defaults
from ratingdesk_udfs.errors import undefined
from ratingdesk_udfs.functions.grading.choices import (
    LOGIT_OPTIONS,
    MAP_OPTIONS,
    NETWORK_OPTIONS,
    PAIR_OPTIONS,
    Options,
    PreparationChoice,
    Shares,
    Signs,
    expected_signs,
    filled_numbers,
)
from ratingdesk_udfs.functions.grading.firms import Flags, RatioTable, is_name, read_firms
from ratingdesk_udfs.functions.grading.model_notes import screening_note
from ratingdesk_udfs.functions.grading.model_writing import (
    model_table,
    screening_rows,
    typed_model_table,
)
from ratingdesk_udfs.functions.grading.ratios import check_name
from ratingdesk_udfs.functions.grading.recipes import plan_from, recipe_from
from ratingdesk_udfs.kinds.blocks import CustomBlock
from ratingdesk_udfs.kinds.columns import NumberColumn
from ratingdesk_udfs.kinds.rows import Rows
from ratingdesk_udfs.kinds.scalars import Choice, Number
from ratingdesk_udfs.reading.ranges import (
    Column,
    Grid,
    UnreadableCell,
    read_cell,
    refusal,
    transposed,
)
from ratingdesk_udfs.reading.values import as_text, is_blank, name_key, tidy
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table

_WHOLE_METHOD = {"holdout": 0.2, "stepwise": True, "genetic": True, "enforce_signs": False}
_INTERCEPTS = {"intercept", "(intercept)", "constant", "const", "cons", "상수", "상수항", "절편"}
_GRADE_NUMBERS = NumberColumn(Number(at_least=1, at_most=MAX_GRADES, whole=True))


@worksheet_function(Category.MODELS, cache=True)
def ratio_screen(
    ratios: RatioTable,
    defaults: Flags,
    signs: Signs | None = None,
    preparation: Annotated[Method, PreparationChoice()] = "none",
    confidence: Confidence = 0.95,
) -> Table:
    """For each ratio: the means of non-defaults and defaults, a t-test, the AUROC, the share
    missing, and whether to keep it, with the reason.

    A ratio is dropped if the difference of the means is not significant, or contradicts its
    expected sign. One whose gaps predict default is kept even if its values do not.

    Args:
        preparation: Test the raw values ("none"), or, against outliers, their "ranks" or their
            values after "winsorise".

    Example:
        Simulated firms. Growth is expected to lower the risk, and leverage to raise it.

        Data: simulated_firms.csv

        =RATIO_SCREEN(A1:E401, F1:F401, {"Leverage", 1; "Growth", -1})

        | Ratio            | Non-default mean | Default mean | t       | p-value | AUROC  | Share missing | Verdict | Reason            |
        | Leverage         | 0.5149           | 0.6807       | 7.5516  | 0.0000  | 0.7630 | 0             | Kept    | Higher among...   |
        | Return on assets | 0.0457           | 0.0110       | -5.9678 | 0.0000  | 0.2946 | 0             | Kept    | Lower among...    |
        | Interest cover   | 4.4863           | 2.1793       | -6.4526 | 0.0000  | 0.3164 | 0.0675        | Kept    | Lower among...    |
        | Current ratio    | 1.4814           | 1.4708       | -0.1410 | 0.8881  | 0.5087 | 0             | Dropped | No significant... |
        | Growth           | 0.0398           | 0.1303       | 3.9843  | 0.0001  | 0.6456 | 0             | Dropped | Wrong sign:...    |
        | ...              |
    """
    firms = read_firms(ratios, defaults, {})
    expected = expected_signs(signs, firms.ratios.names)
    screening = screen_ratios(firms.ratios, firms.outcomes, expected, 1 - confidence, preparation)
    header, *rows = screening_rows(screening)
    rows = [[_explained(cell, row[-1]) for cell in row] for row in rows]
    return Table(header, rows, [screening_note(preparation), *firms.notes])


def _explained(cell: Any, reason: str) -> Any:
    if isinstance(cell, str) or np.isfinite(cell):
        return cell
    if np.isnan(cell):
        return undefined(say("grading_functions.untested", reason=reason))
    return undefined(say("grading_functions.constant_in_each_group"))


@worksheet_function(Category.MODELS, cache=True)
def logit_fit(
    ratios: RatioTable, defaults: Flags, options: Annotated[Options, LOGIT_OPTIONS] | None = None
) -> Table:
    """Fits a logit and gives its model table: estimates, standard errors, Wald tests, odds ratios,
    fit statistics and grades. MODEL_SCORE rates firms with it.

    All ratios are used unless `stepwise` is on. By default they enter as percentiles, with an
    indicator for each ratio that has many gaps. Collinear terms are named and left out. Under
    separation the table says so, and the fit is penalised. [Rating models](rating-models.md)
    explains the options and the table.

    Args:
        options: Names and values: preparation (ranks, winsorise, none), stepwise, enter, remove,
            penalty, holdout, seed, grades, population_rate, weights, id, categories,
            special_codes, and for one ratio "Sign of" or "Codes of" with its heading.

    Example:
        Simulated firms. `MODEL_SECTION` picks the coefficients out of the model table.

        Data: simulated_firms.csv

        =MODEL_SECTION(LOGIT_FIT(A1:E401, F1:F401, {"stepwise", TRUE}), "coefficients")

        | Term                      | Estimate | Standard error | Wald    | p-value | Odds ratio |
        | Intercept                 | -2.9663  | 0.6665         | 19.8090 | 0.0000  | 0.0515     |
        | Leverage                  | 3.6063   | 0.6813         | 28.0225 | 0.0000  | 36.8300    |
        | Return on assets          | -2.5682  | 0.6280         | 16.7227 | 0.0000  | 0.0767     |
        | Growth                    | 2.3577   | 0.5923         | 15.8430 | 0.0001  | 10.5668    |
        | Interest cover            | -2.7086  | 0.6851         | 15.6321 | 0.0001  | 0.0666     |
        | Interest cover is missing | 1.1450   | 0.5361         | 4.5622  | 0.0327  | 3.1424     |
        | ... |
    """
    firms = read_firms(ratios, defaults, options := options or {})
    recipe, sample = recipe_from(options, firms.ratios)
    build = build_logit(sample, firms.outcomes, recipe.plan)
    return model_table(build, recipe, options, firms.left_out)


@worksheet_function(Category.MODELS, cache=True)
def net_fit(
    ratios: RatioTable, defaults: Flags, options: Annotated[Options, NETWORK_OPTIONS] | None = None
) -> Table:
    """Trains a three-layer neural network and gives its model table: performance, grades and
    weights. MODEL_SCORE rates firms with it.

    Five networks of eight hidden units are trained with weight decay and early stopping, and are
    merged into one. With `genetic`, a genetic algorithm first picks the inputs.
    [Rating models](rating-models.md) explains the options and the table.

    Args:
        options: Names and values: preparation (ranks, winsorise, none), hidden, networks, decay,
            epochs, genetic, population, generations, holdout, seed, grades, population_rate,
            weights, id, categories, special_codes, "Sign of" and "Codes of".

    Example:
        Simulated firms, a quarter of them held out.

        Data: simulated_firms.csv

        =MODEL_SECTION(NET_FIT(A1:E401, F1:F401, {"holdout", 0.25}), "performance")

        | Measure                | Network training | Network held out |
        | Obligors               | 300              | 100              |
        | Defaults               | 49               | 16               |
        | Hit rate, non-defaults | ...              |
        | Hit rate, defaults     | ...              |
        | Hit rate               | ...              |
        | K-S                    | ...              |
        | AUROC                  | 0.9              | 0.9              |
        | ...                    |
    """
    firms = read_firms(ratios, defaults, options := options or {})
    recipe, sample = recipe_from(options, firms.ratios)
    build = build_network(sample, firms.outcomes, recipe.plan)
    return model_table(build, recipe, options, firms.left_out)


@worksheet_function(Category.MODELS, cache=True)
def map_fit(
    ratios: RatioTable,
    defaults: Flags,
    options: Annotated[Options, MAP_OPTIONS] | None = None,
    signs: Signs | None = None,
    shares: Shares | None = None,
) -> Table:
    """Builds Shin & Hong's integrated rating model in one call: screening, stepwise logit, network,
    their grades, the regression on both and the final grades. Gives a model table.

    A seeded, stratified fifth of the firms is held out, and a genetic algorithm picks the network's
    inputs, which takes some seconds. `MODEL_SECTION` reads the comparison of the three models, the
    coefficients and the final scale from the table, `MAP_GRID` the map, and `MODEL_RATE` rates new
    firms. [Rating models](rating-models.md) explains the steps.

    Args:
        options: Names and values: those of LOGIT_FIT and NET_FIT, screening (the p-value that a
            ratio must reach) and enforce_signs. Here holdout is 0.2, and stepwise and genetic are on, by default.

    Example:
        Simulated firms, and a short genetic search.

        Data: simulated_firms.csv

        =MODEL_SECTION(MAP_FIT(A1:E401, F1:F401, {"generations", 3}), "performance")

        | Measure                | Logit training | Logit held out | Network training | Network held out | Integrated training | ... |
        | Obligors               | 320            | 80             | 320              | 80               | 320                 | ... |
        | Defaults               | 52             | 13             | 52               | 13               | 52                  | ... |
        | Hit rate, non-defaults | 0.71           | 0.79           | ...              |
        | Hit rate, defaults     | 0.79           | 0.92           | ...              |
        | Hit rate               | 0.72           | 0.81           | ...              |
        | K-S                    | 0.53           | 0.74           | ...              |
        | AUROC                  | 0.84           | 0.92           | 0.9              | 0.9              | 0.8                 | ... |
        | ...                    |
    """
    firms = read_firms(ratios, defaults, options := {**_WHOLE_METHOD, **(options or {})})
    recipe, sample = recipe_from(options, firms.ratios, shares)
    plan = replace(recipe.plan, signs={**recipe.plan.signs, **expected_signs(signs, sample.names)})
    build = build_map(sample, firms.outcomes, plan)
    return model_table(build, Recipe(plan), options, firms.left_out)


@worksheet_function(Category.MODELS)
def map_combine(
    logit_grades: Annotated[Floats, _GRADE_NUMBERS],
    network_grades: Annotated[Floats, _GRADE_NUMBERS],
    defaults: Defaults,
    options: Annotated[Options, PAIR_OPTIONS] | None = None,
    shares: Shares | None = None,
    *,
    rows: Rows,
) -> Table:
    """Integrates the grades of any two models: regresses default on both, and cuts the result into
    final grades. Gives a model table.

    These are the last two steps of `MAP_FIT`. To rate firms with the result, give `MODEL_RATE` a
    table with the columns `Logit grade` and `Network grade`.

    Args:
        logit_grades: Each firm's grade in the first model, from 1, the best.
        network_grades: Each firm's grade in the second model, from 1, the best.
        defaults: 1 for each firm that defaulted, else 0.
        options: Names and values: holdout, seed, grades, population_rate.

    Example:
        | Logit | Network | Default |
        | 1     | 1       | 0       |
        | 1     | 2       | 0       |
        | 2     | 1       | 0       |
        | 2     | 2       | 0       |
        | 3     | 2       | 1       |
        | 2     | 3       | 1       |
        | 3     | 3       | 1       |

        =MODEL_SECTION(MAP_COMBINE(A1:A8, B1:B8, C1:C8, , 3), "integration")

        | Term          | Estimate |
        | Intercept     | -0.9048  |
        | Logit grade   | 0.3333   |
        | Network grade | 0.3333   |
        | ... |
    """
    plan = plan_from(options or {}, shares)
    grades = logit_grades.astype(np.int64), network_grades.astype(np.int64)
    build = build_pairs(*grades, defaults, plan)
    table = model_table(build, Recipe(plan), {}, rows.left_out)
    # Without a header the frame adds no note of its own below the model's last row.
    return Table(None, [table.header or (), *table.rows])


def _read_coefficients(name: str, grid: Grid) -> Logit:
    if len(grid) == 2 and (len(grid[0]) > 2 or not is_name(grid[1][0])):
        grid = transposed(grid)
    if len(grid[0]) != 2:
        raise InputError(say("grading_functions.coefficients_columns", name=name))
    top = int(is_name(grid[0][1]) and name_key(grid[0][0]) not in _INTERCEPTS)
    labels, cells = transposed(grid)
    values = filled_numbers(Column(name, cells[top:], 1 + top))
    terms: dict[str, tuple[str, float]] = {}
    for number, (label, value) in enumerate(zip(labels[top:], values, strict=True), 1 + top):
        place = Column(name, labels).place(number - 1)
        if is_blank(label):
            raise InputError(say("grading_functions.term_without_name", place=place))
        term = tidy(read_cell(place, label, as_text))
        check_name(name, term)
        key = "" if name_key(term) in _INTERCEPTS else term.casefold()
        if key in terms:
            raise refusal(place, term, UnreadableCell("grading_functions.term_twice"))
        terms[key] = term, value
    if "" not in terms or not 1 < len(terms) <= MAX_RATIOS + 1:
        raise InputError(say("grading_functions.needs_intercept", name=name, most=MAX_RATIOS))
    intercept = terms.pop("")[1]
    names, slopes = zip(*terms.values(), strict=True)
    return Logit(names, np.array([intercept, *slopes]))


@worksheet_function(Category.MODELS)
def logit_model(
    coefficients: Annotated[Logit, CustomBlock(_read_coefficients)],
    predicts: Annotated[str, Choice("default", "survival")] = "default",
) -> Table:
    """Turns logit coefficients from elsewhere into a model table, so that MODEL_SCORE and
    MODEL_RATE can use them.

    The coefficients apply to the ratios as they are. A firm that lacks one of them gets `#N/A`.

    Args:
        coefficients: Two columns: the name of each ratio, or Intercept, and its coefficient.
        predicts: What the equation gives the log-odds of: "default", or "survival" as in Lee &
            Kim and Shin & Hong. The model gives PDs either way.

    Example:
        Lee & Kim's eq. 3.1 gives a firm whose ratios are all 0 a score, or chance of survival, of
        0.0574.

        | Intercept | -2.7986 | V1 | V2 | V3 | V4 | V5 |
        | V1        | 0.4088  | 0  | 0  | 0  | 0  | 0  |
        | V2        | 0.389   | 4  | 4  | 3  | 5  | 3  |
        | V3        | 0.1595  |    |    |    |    |    |
        | V4        | 0.4307  |    |    |    |    |    |
        | V5        | 0.341   |    |    |    |    |    |

        =MODEL_SCORE(LOGIT_MODEL(A1:B6, "survival"), C1:G3)

        | 0.9426 |
        | 0.0172 |
    """
    note = say("grading_functions.note.typed_in")
    if predicts == "survival":
        coefficients = replace(coefficients, estimates=-coefficients.estimates)
        note = sentences(note, say("grading_functions.note.typed_for_survival"))
    return typed_model_table(typed_logit(coefficients), coefficients, note)
