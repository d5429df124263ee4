"""The worksheet function of the default study."""

from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table
from ratingdesk_workbooks.render.live.serving import BlockName, Cells, Height, Width, serve
from ratingdesk_workbooks.reviews.default_study.analysis import analyse
from ratingdesk_workbooks.reviews.default_study.template import TEMPLATE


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
    `correlation`, `cycle`, `macro`, `scenarios`, `lifetime pd`, `pd curves`, `reconciliation`,
    `columns` and `questions`. An undefined cell reads `n/a`, and the block's notes say why.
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
    return serve(TEMPLATE, analyse, locals())
