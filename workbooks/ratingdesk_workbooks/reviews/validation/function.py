"""The review's worksheet function."""

from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table
from ratingdesk_workbooks.render.live.serving import BlockName, Cells, Height, Width, serve
from ratingdesk_workbooks.reviews.validation.analysis import analyse
from ratingdesk_workbooks.reviews.validation.template import TEMPLATE


@worksheet_function(Category.REVIEW)
def validation_review(
    block: BlockName,
    data: Cells,
    history: Cells | None = None,
    settings: Cells | None = None,
    height: Height | None = None,
    width: Width | None = None,
    defaults: Cells | None = None,
    master_scale: Cells | None = None,
) -> Table:
    """One table of the annual validation review: discrimination, calibration, stability and
    migration, by year and segment. The template of the review is made of these formulas.

    The blocks are `summary`, `discrimination`, `grade order`, `models`, `calibration by year`,
    `grades`, `stability`, `exposure`, `migration`, `matrix`, `latest matrix`, `parent grades`,
    `parent defaults`, `process`, `series`, `reconciliation`, `columns` and `questions`; and for
    charts `roc`, `cap`, `ks`, `power by year`, `observed`, `default rates`, `distribution` and
    `notches`, with the remarks `charts notes`. An undefined cell reads `n/a`, and the block's notes
    say why. [The annual review](annual-review.md) gives the tests and settings.

    Args:
        data: A table with its headings: snapshots, a rating history, obligor rows or counts by grade.
        history: A rating history with its headings, for migration where data cannot give it.
        settings: Two columns, with the names of settings and their values.
        defaults: A list of defaults with its headings: each obligor's ID and the date of default.
        master_scale: The grades and their PDs, with headings, for data that has no PDs itself.

    Example:
        | Year | Grade | Obligors | Defaults | PD   |
        | 2023 | 1     | 400      | 2        | 0.01 |
        | 2023 | 2     | 100      | 8        | 0.05 |

        =VALIDATION_REVIEW("summary", A1:E3)

        | Test                  | Status | Measure | Value | Finding                   |
        | Discrimination: AUROC | Pass   | AUROC   | 0.806 | AUROC is 0.806 in 2023... |
        | ...                   |
    """
    return serve(TEMPLATE, analyse, locals())
