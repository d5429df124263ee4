"""The worksheet function of a model's development."""

from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table
from ratingdesk_workbooks.render.live.serving import BlockName, Cells, Height, Width, serve
from ratingdesk_workbooks.reviews.development.analysis import analyse
from ratingdesk_workbooks.reviews.development.template import TEMPLATE


@worksheet_function(Category.REVIEW)
def model_review(
    block: BlockName,
    data: Cells,
    new_firms: Cells | None = None,
    signs: Cells | None = None,
    settings: Cells | None = None,
    height: Height | None = None,
    width: Width | None = None,
    master_scale: Cells | None = None,
) -> Table:
    """One table of a rating model's development: the candidates, the screening, the model, its
    scale and the checks on them. The template of the development is made of this formula.

    With the setting `method`, such as `"auto"`, all candidates are fitted and compared, as in the
    template and the batch run. Without it the model is that of `MAP_FIT` alone.

    The blocks are `summary`, `candidates`, `performance`, `comparison`, `screening`, `scorecard`,
    `boosted`, `bins`, `logit`, `network`, `grades`, `map`, `map obligors`, `map default rates`,
    `scale`, `shadow`, `shadow grid`, `ratings`, `sample` and `model`; and for charts `roc`, `auroc`,
    `rates` and `shares`. [Model development](model-development.md) gives the checks and settings.

    Args:
        data: A table with its headings: a row for each firm, with its ratios and a default flag.
        new_firms: Firms to rate, with their ratios under the same headings.
        signs: The columns Ratio and Riskier, which says whether "high" or "low" values of the
            ratio should be the risky ones; and optionally Cuts, for the scorecard.
        settings: Two columns, with the names of settings and their values.
        master_scale: The columns Grade and Lower, the PD at which each grade starts, to grade by
            instead of by shares.

    Example:
        Simulated firms, five grades, and no genetic search.

        Data: simulated_sample.csv

        =MODEL_REVIEW("summary", A1:E121, , , {"genetic", "no"; "grades", 5})

        | Test         | Status | Measure | Value | Finding                              |
        | Power: logit | Pass   | AUROC   | 0.779 | On the held-out firms the logit...   |
        | ...          |
    """
    return serve(TEMPLATE, analyse, locals())
