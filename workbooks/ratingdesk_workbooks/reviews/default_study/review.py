"""The default study, from the user's tables to its blocks."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import listed
from ratingdesk_udfs.functions.defaults.outlook import MACRO_FIELDS, SCENARIO_FIELDS
from ratingdesk_udfs.portfolio.reader import read_portfolio
from ratingdesk_udfs.portfolio.record import Aspect
from ratingdesk_udfs.reading.finding import table_from_grid
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table
from ratingdesk_workbooks.kit.results import Results
from ratingdesk_workbooks.kit.serving import BlockName, Cells, Height, Width, serve
from ratingdesk_workbooks.kit.settings import read_settings
from ratingdesk_workbooks.kit.summary import SummaryDoubt, summarise
from ratingdesk_workbooks.reviews.default_study.curves import cumulative_rates
from ratingdesk_workbooks.reviews.default_study.example import simulated_macro, simulated_scenarios
from ratingdesk_workbooks.reviews.default_study.matrices import transition_matrices
from ratingdesk_workbooks.reviews.default_study.outlook import outlook
from ratingdesk_workbooks.reviews.default_study.performance import ranking_power, rating_events
from ratingdesk_workbooks.reviews.default_study.policy import CHECKS, LOSSES, SETTINGS
from ratingdesk_workbooks.reviews.default_study.rates import default_rates
from ratingdesk_workbooks.reviews.default_study.scale import master_scale
from ratingdesk_workbooks.reviews.default_study.subject import Subject, subject_of
from ratingdesk_workbooks.reviews.portfolio_inputs import DEFAULTS, FIELDS, MASTER_SCALE
from ratingdesk_workbooks.reviews.portfolio_settings import rules_from
from ratingdesk_workbooks.reviews.reconciliation import (
    reconciliation_blocks,
    reconciliation_sentence,
)
from ratingdesk_workbooks.reviews.section import SIMULATED, SIMULATED_PREFIX

_SURELY_SOME_DEFAULTS = 10


@worksheet_function(Category.REVIEW)
def default_review(
    block: BlockName,
    data: Cells,
    settings: Cells | None = None,
    macro: Cells | None = None,
    scenarios: Cells | None = None,
    defaults: Cells | None = None,
    master_scale: Cells | None = None,
    height: Height | None = None,
    width: Width | None = None,
) -> Table:
    """One table of the default study: default rates, cumulative curves, matrices, a proposed master
    scale and PD curves under scenarios. The template of the study is made of this function.

    The blocks are `summary`, `default rates`, `cumulative`, `bounds`, `life table`, `pools`,
    `pooled matrices`, `cohorts`, `gini`, `times`, `actions`, `long-run pd`, `master scale`,
    `correlation`, `cycle`, `macro`, `scenarios`, `lifetime pd`, `pd curves`, `reconciliation` and
    `columns`. An undefined cell reads `n/a`, and the block's notes say why.
    [The default study](default-study.md) gives the columns and settings.

    Args:
        data: Rating data with its headings, in any layout that the annual review reads.
        settings: Two columns, with the names of settings and their values.
        macro: A column Year and one for each macro series.
        scenarios: The columns Scenario, Weight and Year, and either Z or the macro series.
        defaults: A list of defaults, with the columns ID and Default date.
        master_scale: The master scale in use, with the columns Grade and PD.

    Example:
        | Year | Grade | Obligors | Defaults |
        | 2023 | 1     | 400      | 2        |
        | 2023 | 2     | 100      | 8        |
        | 2024 | 1     | 400      | 4        |
        | 2024 | 2     | 100      | 11       |

        =DEFAULT_REVIEW("default rates", A1:D5)

        | Year | Obligors | Defaults | Gini  | All grades | 1      | 2     |
        | 2023 | 500      | 10       | 0.612 | 0.020      | 0.0050 | 0.080 |
        | 2024 | 500      | 15       | 0.550 | 0.030      | 0.0100 | 0.110 |
        | Mean | 500      | 12.5     | 0.581 | 0.025      | 0.0075 | 0.095 |
    """
    inputs = (data, settings, macro, scenarios, defaults, master_scale)
    return serve(_study_cells, inputs, block, height, width)


def _study_cells(
    data: Grid,
    settings: Grid | None,
    macro: Grid | None,
    scenarios: Grid | None,
    defaults: Grid | None,
    scale: Grid | None,
) -> Results:
    return study(
        table_from_grid("Data", data, FIELDS),
        read_settings(SETTINGS, settings),
        table_from_grid("Macro", macro, MACRO_FIELDS),
        table_from_grid("Scenarios", scenarios, SCENARIO_FIELDS),
        table_from_grid(DEFAULTS.sheet, defaults, FIELDS),
        table_from_grid(MASTER_SCALE.sheet, scale, FIELDS),
    )


def study(
    data: InputTable | None,
    settings: Mapping[str, Any],
    macro: InputTable | None,
    scenarios: InputTable | None,
    defaults: InputTable | None,
    current_scale: InputTable | None,
) -> Results:
    """Every block of the study. What the data cannot give is a block that says why."""
    if data is None:
        raise InputError("Data has no rows. Paste your table with its headings into its cell A1.")
    if settings["gini_fail"] > settings["gini_watch"]:
        raise InputError("gini_fail is above gini_watch. Make it the lower of the two.")
    leavers = "remove" if settings["withdrawn"] == "remove" else "keep"
    rules = rules_from({**settings, "leavers": leavers})
    portfolio = read_portfolio(data, rules, defaults=defaults, master_scale=current_scale)
    subject = subject_of(portfolio, settings)
    notes: list[str] = []
    is_example = any(
        name.startswith(SIMULATED_PREFIX) for name in portfolio.ids[:1] + portfolio.ids[-1:]
    )
    if not is_example:
        macro = _unless_example(macro, simulated_macro, notes)
        scenarios = _unless_example(scenarios, simulated_scenarios, notes)

    scale, pds = master_scale(subject)
    parts = (default_rates, cumulative_rates, transition_matrices, ranking_power, rating_events)
    sections = [*(part(subject) for part in parts), scale, outlook(subject, pds, macro, scenarios)]
    by_name = {finding.test: finding for section in sections for finding in section.findings}
    blocks = {name: table for section in sections for name, table in section.blocks.items()}
    first, last = subject.counts.years[[0, -1]]
    title = f"Study of {first} to {last}" if first < last else f"Study of {first or 'one period'}"
    blocks["summary"] = summarise(
        f"{SIMULATED}{title}" if is_example else title,
        [by_name[check.name] for check in CHECKS],
        [
            f"{portfolio.source} is read as {portfolio.layout.value}. {reconciliation_sentence(subject.portfolio)}",
            *notes,
        ],
        _doubts(subject),
    )
    return Results(
        blocks | reconciliation_blocks(subject.portfolio), portfolio.reconciliation.left_out
    )


def _unless_example(
    table: InputTable | None, example: Callable[[], Grid], notes: list[str]
) -> InputTable | None:
    """The template's simulated table must not shape the results of the user's ratings."""
    if table is None:
        return None
    columns = [list(table.cells[each]) for each in table.cells if table.cells.is_filled(each)]
    if columns[-1] != [row[-1] for row in example()]:
        return table
    notes.append(f"{table.name} still holds the simulated example, and is not used.")
    return None


def _doubts(subject: Subject) -> Sequence[SummaryDoubt]:
    portfolio, counts = subject.portfolio, subject.counts
    bearing = {Aspect.DISCRIMINATION, Aspect.CALIBRATION, Aspect.MIGRATION}
    reasons = [str(doubt) for doubt in portfolio.doubts if doubt.taints & bearing]
    if len(portfolio.series) > 1:
        reasons.append(
            f"The ratings of {listed(portfolio.series)} are pooled, so an obligor may count more "
            "than once. Choose one of them with row_filter."
        )
    reasons += map(str, LOSSES.judge(portfolio.reconciliation)[1])
    expected = counts.obligors[-1].sum() * counts.overall_rates.mean()
    if not counts.defaults[-1].any() and expected >= _SURELY_SOME_DEFAULTS:
        reasons.append(
            f"{counts.years[-1]} has no default where {expected:,.0f} are usual, so it may be "
            "incomplete. If it is, set review_year."
        )
    return [SummaryDoubt(reason) for reason in reasons]
