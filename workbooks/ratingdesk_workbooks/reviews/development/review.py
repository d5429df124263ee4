"""Rating model development, from the user's tables to its blocks."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import listed
from ratingdesk_udfs.functions.grading.bands import MASTER_SCALE_FIELDS, master_scale_of
from ratingdesk_udfs.reading.finding import table_from_grid
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.values import name_key
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table
from ratingdesk_udfs.wording import counted
from ratingdesk_workbooks.kit.results import Results, Status, unavailable
from ratingdesk_workbooks.kit.serving import BlockName, Cells, Height, Width, serve
from ratingdesk_workbooks.kit.settings import read_settings
from ratingdesk_workbooks.kit.summary import SummaryDoubt, summarise
from ratingdesk_workbooks.reviews.development.bins import bins
from ratingdesk_workbooks.reviews.development.checks import INDEPENDENCE, ON_HELD_OUT
from ratingdesk_workbooks.reviews.development.choice import choice
from ratingdesk_workbooks.reviews.development.columns import FIELDS, IDENTIFIERS
from ratingdesk_workbooks.reviews.development.firms import is_simulated, read_firms
from ratingdesk_workbooks.reviews.development.fitting import Fitted, fit_model, subject
from ratingdesk_workbooks.reviews.development.maps import maps
from ratingdesk_workbooks.reviews.development.new_firms import new_firms as rate_new_firms
from ratingdesk_workbooks.reviews.development.policy import FIRST_RELEASE, SETTINGS, Policy
from ratingdesk_workbooks.reviews.development.power import power
from ratingdesk_workbooks.reviews.development.predictors import predictors
from ratingdesk_workbooks.reviews.development.sample import sample
from ratingdesk_workbooks.reviews.development.scale import scale
from ratingdesk_workbooks.reviews.development.screening import screening
from ratingdesk_workbooks.reviews.development.shadow import develop_shadow
from ratingdesk_workbooks.reviews.development.sheets import BLOCKS, SUMMARY_ROWS
from ratingdesk_workbooks.reviews.development.signs import SIGN_FIELDS, read_signs
from ratingdesk_workbooks.reviews.development.splitting import split_firms
from ratingdesk_workbooks.reviews.section import SIMULATED

_MODEL_NOTES = (
    "This table is the whole model. To keep it, copy all columns of this sheet and paste them "
    "as values; a change to any cell of the table is refused.",
    "With the add-in, MODEL_RATE(Model!A:AO, ratios) rates firms with it, and MODEL_SECTION "
    "gives any section by its name.",
)
_SEEN_FIRMS = SummaryDoubt(
    "Training saw many of the held-out firms. Give a column of IDs, and leave the setting split at firms.",
    ON_HELD_OUT,
)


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
    inputs = data, new_firms, signs, master_scale, settings
    return serve(_develop_cells, inputs, block, height, width)


def _develop_cells(
    data: Grid,
    new_firms: Grid | None,
    signs: Grid | None,
    scale: Grid | None,
    settings: Grid | None,
) -> Results:
    # A template of version 1 has no row for the method, and later ones always do.
    named = {name_key(cell) for row in settings or () for cell in row}
    return develop(
        table_from_grid("Data", data, FIELDS),
        table_from_grid("New firms", new_firms, IDENTIFIERS),
        table_from_grid("Signs", signs, SIGN_FIELDS),
        table_from_grid("Master scale", scale, MASTER_SCALE_FIELDS),
        policy_of(read_settings(SETTINGS, settings), named, is_version_1=True),
    )


def policy_of(settings: Mapping[str, Any], named: Collection[str], *, is_version_1: bool) -> Policy:
    """Version 1 keeps the map and its ways, unless `named`, the keys of what is set, has the method."""
    if not is_version_1 or "method" in named:
        return Policy(**settings)
    kept = {name: value for name, value in FIRST_RELEASE.items() if name_key(name) not in named}
    return Policy(**{**settings, **kept}, is_first_release=True)


def develop(
    data: InputTable | None,
    new_firms: InputTable | None,
    signs: InputTable | None,
    master_scale: InputTable | None,
    policy: Policy,
    progress: Callable[[str], None] = lambda step: None,
) -> Results:
    """Fit the candidates on `data`, deliver one, check it, and rate `new_firms` with it."""
    if data is None:
        raise InputError("Data has no rows. Paste your table with its headings into cell A1.")
    firms = read_firms(data, policy)
    expected, split = read_signs(signs, firms), split_firms(firms, policy)
    size = f"{counted(len(firms.outcomes), 'row')} and {counted(len(firms.ratios.names), 'ratio')}"
    progress(f"Fitting the models on {size}")
    fitted: Fitted
    if firms.notches is None:
        bands = master_scale_of(master_scale) if master_scale else None
        fitted = fit = fit_model(firms, split, expected, bands, policy, progress)
        progress("Checking the model")
        sections = [choice(fit, policy), power(fit, policy), scale(fit, policy), maps(fit)]
        sections += [predictors(fit, policy), bins(fit, policy), screening(fit, expected, policy)]
        sections.append(sample(fit, policy))
        title, absent = subject(fit.name).capitalize(), "Only a shadow rating has this table."
    elif master_scale:
        raise InputError(
            "A shadow rating has no PDs to put on a master scale. Clear the master scale."
        )
    else:
        fitted, section = develop_shadow(firms, split, expected, policy)
        sections, title, absent = (
            [section],
            "Shadow rating",
            "A shadow rating does not have this table.",
        )
    rated, unrated = rate_new_firms(fitted, new_firms, policy)
    findings = [finding for section in (*sections, rated) for finding in section.findings]
    if len(findings) > SUMMARY_ROWS and not policy.is_first_release:
        # A template then cuts the summary short and says so. It must not cut off a warning.
        findings.sort(key=lambda each: list(Status).index(each.status))
    blocks = dict.fromkeys(BLOCKS, unavailable(absent))
    blocks |= {
        name: table for section in (*sections, rated) for name, table in section.blocks.items()
    }
    is_flattered = any(f.test == INDEPENDENCE.name and f.status is Status.WATCH for f in findings)
    doubts = [_SEEN_FIRMS] if is_flattered and not policy.is_first_release else []
    title = "Checks" if policy.is_first_release else title
    blocks["summary"] = summarise(title, findings, _scope(fitted), doubts)
    blocks["model"] = Table(fitted.table.header, fitted.table.rows, _MODEL_NOTES)
    return Results(blocks, [*firms.left_out, *unrated])


def _scope(fit: Fitted) -> list[str]:
    firms, outcomes = fit.firms, fit.firms.outcomes
    size = counted(len(outcomes), "firm")
    if (numbers := firms.ratios.firms) is not None:
        size = f"{counted(len(outcomes), 'row')} of {counted(numbers.max() + 1, 'firm')}"
    target = f"{counted(outcomes.sum(), 'default')} ({outcomes.mean():.1%})"
    if firms.notches is not None:
        target = f"no defaults but {counted(len(firms.notches), 'grade')} to fit"
    notes = [
        f"{SIMULATED if is_simulated(firms.labels) else ''}{size}, "
        f'{counted(len(firms.ratios.names), "ratio")}, {target} in the column "{firms.outcome_heading}". '
        f"{fit.split.sentence}"
    ]
    on_columns = []
    if firms.weight_heading:
        on_columns.append(f'Rows are weighted by "{firms.weight_heading}".')
    if firms.ratios.categories:
        on_columns.append(f"Used as categories: {listed(list(firms.ratios.categories), 5)}.")
    if firms.unused:
        on_columns.append(
            f"Not used as ratios: {listed(list(firms.unused), 8)}. Screening says why."
        )
    notes += [" ".join(on_columns)] if on_columns else []
    if left_out := [*firms.left_out, *firms.table.left_out]:
        reasons = "; ".join(f"{len(each.rows):,} ({each.reason})" for each in left_out)
        notes.append(f"Rows left out: {reasons}.")
    return notes
