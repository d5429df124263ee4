"""Rating firms with a model table, and reading its parts."""

from typing import Annotated, Any

import numpy as np

from ratingdesk_engine.development.shadow import ShadowModel
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.grade_pds import GradeCounts
from ratingdesk_engine.grading.models import MapModel, PairModel
from ratingdesk_engine.grading.sample import DEFAULT_SEED, held_out
from ratingdesk_engine.messages import say
from ratingdesk_udfs.arguments import Seed
from ratingdesk_udfs.errors import undefined
from ratingdesk_udfs.functions.grading.bands import MasterScale
from ratingdesk_udfs.functions.grading.choices import HOLDOUT
from ratingdesk_udfs.functions.grading.firms import Flags, RatioTable, firm_numbers
from ratingdesk_udfs.functions.grading.model_format import SECTIONS, UNDEFINED
from ratingdesk_udfs.functions.grading.model_reading import ModelArgument, numbers_beside_labels
from ratingdesk_udfs.functions.grading.model_writing import pair_grid
from ratingdesk_udfs.functions.grading.rating import rate_firms, reasons_table
from ratingdesk_udfs.kinds.blocks import CustomBlock
from ratingdesk_udfs.kinds.scalars import Choice, Number
from ratingdesk_udfs.reading.flags import read_default_flags
from ratingdesk_udfs.reading.ranges import Column, Grid
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table


@worksheet_function(Category.MODELS)
def model_score(model: ModelArgument, ratios: RatioTable) -> Table:
    """The PD of each firm, from any model table: one per row of ratios, without a header.

    Columns are matched by their headings, in any order, and other columns are ignored. Missing
    values are treated as in training. A firm with an unreadable cell gets an error in its own row.

    Example:
        The first three of the simulated firms.

        Data: simulated_firms.csv

        =MODEL_SCORE(LOGIT_FIT(A1:E401, F1:F401), A1:E4)

        | 0.0553 |
        | 0.1994 |
        | 0.1284 |
    """
    if isinstance(model.model, ShadowModel):
        raise InputError(say("grading_functions.shadow_has_no_pds"))
    rated = rate_firms(model, ratios.table)
    return Table(None, [[rated.errors.get(row, pd)] for row, pd in enumerate(rated.columns["PD"])])


@worksheet_function(Category.MODELS)
def model_rate(
    model: ModelArgument, ratios: RatioTable, master_scale: MasterScale | None = None
) -> Table:
    """The PD and grade of each firm, from any model table, and how many of its ratios are missing.
    Also a scorecard's points, or an integrated model's two PDs and grades and its Z.

    The grades are the model's own. A model of typed-in coefficients has none, and uses the scale
    of `GRADE_MASTER_SCALE`. A shadow rating gives the grade and the estimated notch, and no PD. A
    model with categories also counts those of each firm that it did not learn.

    Args:
        master_scale: To grade the PDs on your master scale instead. Two columns: each grade, best
            first, and the PD at which it starts, from 0.

    Example:
        The first three of the simulated firms.

        Data: simulated_firms.csv

        =MODEL_RATE(LOGIT_FIT(A1:E401, F1:F401), A1:E4)

        | PD     | Grade | Missing ratios |
        | 0.0553 | 5     | 0              |
        | 0.1994 | 7     | 0              |
        | 0.1284 | 6     | 0              |
    """
    rated = rate_firms(model, ratios.table)
    if master_scale:
        if "PD" not in rated.columns:
            raise InputError(say("grading_functions.shadow_has_no_pds"))
        rated.columns["Grade"] = [master_scale.grade(pd) for pd in rated.columns["PD"]]
    return Table(list(rated.columns), rated.rows())


@worksheet_function(Category.MODELS)
def model_reasons(
    model: ModelArgument,
    ratios: RatioTable,
    firm: Annotated[int, Number(at_least=1, whole=True)] = 1,
) -> Table:
    """Why one firm has its rating: what each ratio adds to its log-odds of default against a typical
    firm, the most harmful first. The rows add up to the firm's log-odds.

    A typical firm is an average one in a scorecard or a boosted table, and has the median of every
    ratio in a logit or a network. An integrated model has a column for each of its two parts. For
    a shadow rating the figures are notches.

    Args:
        firm: Which firm to explain, counting the rows below the header from 1.

    Example:
        The second of the simulated firms, in a scorecard.

        Data: simulated_firms.csv

        =MODEL_REASONS(SCORECARD_FIT(A1:E401, F1:F401), A1:E401, 2)

        | Ratio            | Value | Bin                    | Contribution | Points |
        | Interest cover   | 0.56  | below 0.855            | 1.0272       | 104.6  |
        | Growth           | 0.198 | 0.1535 to below 0.253  | 0.5062       | 119.6  |
        | Leverage         | 0.554 | 0.4565 to below 0.5735 | -0.8113      | 157.6  |
        | Return on assets | 0.083 | 0.0775 or more         | -2.7970      | 214.9  |
        | Typical firm     |       |                        | -1.7222      |        |
        | This firm        |       |                        | -3.7971      | 596.7  |
        | ...              |
    """
    if firm > len(ratios.table):
        raise InputError(say("grading_functions.no_such_firm", firm=firm, firms=len(ratios.table)))
    return reasons_table(model, ratios.table.take([firm - 1]))


@worksheet_function(Category.MODELS)
def model_section(
    model: ModelArgument, section: Annotated[str, Choice(*map(str.lower, SECTIONS))]
) -> Table:
    """One section of a model table as a table of its own, such as the performance, the coefficients
    or the scale, with the notes that concern it.

    Args:
        section: One of: performance, scale, scorecard, boosted table, pairs, importance,
            coefficients, fit, selection, screening, settings, notes, or the title of any other
            section of the table.

    Example:
        The scale of a five-grade logit on simulated firms.

        Data: simulated_firms.csv

        =MODEL_SECTION(LOGIT_FIT(A1:E401, F1:F401, {"grades", 5}), "scale")

        | Grade | Lower  | Upper  | PD     | Obligors | Defaults | Share | Default rate |
        | 1     |        | 0.0057 | 0.0028 | 32       | 0        | 0.08  | 0            |
        | 2     | 0.0057 | 0.0271 | 0.0146 | 92       | 1        | 0.23  | 0.0109       |
        | 3     | 0.0271 | 0.177  | 0.0804 | 138      | 12       | 0.345 | 0.0870       |
        | 4     | 0.177  | 0.43   | 0.2707 | 92       | 21       | 0.23  | 0.2283       |
        | 5     | 0.43   |        | 0.5992 | 46       | 31       | 0.115 | 0.6739       |
        | ... |
    """
    sections, name = model.sections, section.capitalize()
    if name not in sections:
        titles = ", ".join(map(str.lower, sections))
        raise InputError(say("grading_functions.no_such_section", section=section, sections=titles))
    header, *rows = sections[name]
    no_value = undefined(say("grading_functions.no_value_stored"))
    rows = [[no_value if cell == UNDEFINED else cell for cell in row] for row in rows]
    return Table(header, rows, model.notes(name))


@worksheet_function(Category.MODELS)
def map_grid(
    model: ModelArgument,
    show: Annotated[
        str, Choice("grade", "pd", "z", "obligors", "defaults", "share", "default rate")
    ] = "grade",
) -> Table:
    r"""The failure probability map of an integrated model: a grid with logit grades down and network
    grades across.

    Counts, shares and default rates are those of the training firms. A pair of grades that no firm
    has is left empty in the grid of default rates.

    Args:
        show: What each pair shows: the final "grade", its "pd", "z", "obligors", "defaults",
            "share" or "default rate".

    Example:
        | Logit | Network | Default |
        | 1     | 1       | 0       |
        | 1     | 2       | 0       |
        | 2     | 1       | 0       |
        | 2     | 2       | 0       |
        | 3     | 2       | 1       |
        | 2     | 3       | 1       |
        | 3     | 3       | 1       |

        =MAP_GRID(MAP_COMBINE(A1:A8, B1:B8, C1:C8, , 3))

        | Logit \ Network | 1 | 2 | 3 |
        | 1               | 1 | 2 | 2 |
        | 2               | 2 | 2 | 3 |
        | 3               | 2 | 3 | 3 |
    """
    if not isinstance(model.model, MapModel | PairModel):
        raise InputError(say("grading_functions.no_map", kind=model.kind.lower()))
    integration, sections = model.model.integration, model.sections
    pairs = integration.all_pairs()
    stored = (sections[name][1:] for name in ("Map obligors", "Map defaults"))
    counts = GradeCounts(*map(numbers_beside_labels, stored))
    grids: dict[str, Any] = {
        "grade": integration.grades(*pairs),
        "pd": integration.pds[integration.grades(*pairs) - 1],
        "z": integration.z(*pairs),
        "obligors": counts.obligors,
        "defaults": counts.defaults,
        "share": counts.shares,
        "default rate": np.where(counts.obligors > 0, counts.default_rates.astype(object), ""),
    }
    header, *rows = pair_grid(grids[show].tolist())
    return Table(header, rows)


@worksheet_function(Category.MODELS)
def model_split(
    defaults: Flags,
    holdout: Annotated[float, HOLDOUT] = 0.2,
    seed: Seed = DEFAULT_SEED,
    ids: Annotated[Grid, CustomBlock(lambda _, grid: grid)] | None = None,
) -> Table:
    """Says "Training" or "Held out" for each firm, without a header: the very split that the _FIT
    functions make with the same defaults, holdout and seed.

    Args:
        holdout: The share of the defaults, and of the healthy firms, to hold out.
        ids: Each row's firm, in the same rows as defaults, if the fit had the option id.

    Example:
        | 0 |
        | 0 |
        | 1 |
        | 1 |

        =MODEL_SPLIT(A1:A4, 0.5)

        | Held out |
        | Training |
        | Held out |
        | Training |
    """
    flags = read_default_flags(defaults.column)
    flagged, firms = ~np.isnan(flags), None
    if ids is not None:
        cells = Column.of("ids", ids).cells[defaults.column.first - 1 :]
        if len(cells) < len(flags):
            raise InputError(say("grading_functions.ids_too_short"))
        firms = firm_numbers(Column("ids", [cells[row] for row in np.flatnonzero(flagged)]))
    samples = np.full(len(flags), "Left out")
    samples[flagged] = np.where(
        held_out(flags[flagged], holdout, seed, firms), "Held out", "Training"
    )
    return Table(None, samples[:, None].tolist())
