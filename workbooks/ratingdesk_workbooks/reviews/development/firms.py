"""The user's table as a sample of firms: their ratios, outcomes, identities, periods and weights."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.sample import Ratios
from ratingdesk_engine.messages import listed
from ratingdesk_udfs.functions.grading.choices import named_headings
from ratingdesk_udfs.functions.grading.firms import firm_numbers, read_notches, sample_of
from ratingdesk_udfs.functions.grading.ratios import first_text
from ratingdesk_udfs.reading.flags import read_default_flags
from ratingdesk_udfs.reading.scales import Label, parse_scale
from ratingdesk_udfs.reading.table import InputTable, LeftOut
from ratingdesk_udfs.reading.values import as_text, is_blank, is_gap_word, tidy
from ratingdesk_workbooks.reviews.development.columns import (
    A_CATEGORY,
    A_PERIOD,
    A_RATING,
    A_WEIGHT,
    AN_IDENTIFIER,
    BY_CHOICE,
    DEFAULT,
    FIRM_ROLES,
    IDENTIFIERS,
    MANY_TEXTS,
    TARGET,
    TIME,
    WEIGHT,
    counts_periods,
    is_headed,
    why_no_ratio,
)
from ratingdesk_workbooks.reviews.development.policy import AUTO, SHADOW, Policy

SIMULATED_FIRM = "Simulated firm "
NO_FLAG, NO_GRADE = "no default flag", "no rating, or withdrawn, or in default"
_FEWEST_FIRMS = 20
_FLAG_ADVICE = (
    ' Or say which values mean default in the setting default_values, as in "failed" or "<= -0.5".'
)


@dataclass(frozen=True, eq=False)
class DevelopmentFirms:
    """The rows that have an outcome."""

    table: InputTable
    ratios: Ratios
    outcomes: Floats
    """Default flags; or for a shadow rating, notches from 1."""
    outcome_heading: str
    notches: Sequence[Label] | None
    """The label of each notch, if the outcomes are ratings."""
    id_heading: str | None
    """The column that tells which rows are of one firm."""
    weight_heading: str | None
    unused: dict[str, str]
    """What each column is that is neither a ratio nor the outcome."""
    left_out: list[LeftOut]

    @property
    def labels(self) -> list[str]:
        return firm_labels(self.table, self.id_heading)

    @property
    def numbers(self) -> Ints | None:
        """A number for each firm, whether or not the split goes by it."""
        return firm_numbers(self.table.identifiers(self.id_heading)) if self.id_heading else None


def read_firms(table: InputTable, policy: Policy) -> DevelopmentFirms:
    check_example_is_cleared(table)
    heading, notches = table.heading(DEFAULT.name), None
    if policy.method == SHADOW or (heading is None and policy.method == AUTO):
        heading = _rating_heading(table, policy)
        outcomes, notches = read_notches(table.column(heading), parse_scale(policy.scale))
    elif heading is None:
        raise _no_flag(table)
    else:
        outcomes = read_flags(table, heading, policy)
    known = ~np.isnan(outcomes)
    lost = LeftOut(table.name, NO_FLAG if notches is None else NO_GRADE, table.row_numbers[~known])
    if not known.any():
        raise InputError(f'{table.name}: no row has an outcome in the column "{heading}".')
    table = table if known.all() else table.take(known)
    unused, categorical = _sort_columns(table, heading, policy)
    ids = _id_heading(table, unused)
    if ids:
        numbers = firm_numbers(table.identifiers(ids))
        free = set(table.cells) - {heading, *unused, *categorical}
        free -= named_headings("settings, also_use", policy.also_use, table.cells)
        unused |= {h: A_PERIOD for h in sorted(free) if counts_periods(table.column(h), numbers)}
    names = [each for each in table.cells if each != heading and each not in unused]
    _check_some_ratio(table, names, unused)
    weights = None if policy.is_first_release else _weight_heading(table, unused)
    by_firm = ids if policy.split != "rows" else None
    ratios = sample_of(table, names, categorical, policy.special_codes, weights, by_firm)
    if ratios.firms is not None and ratios.firms.max() + 1 == len(table):
        ratios = replace(ratios, firms=None)
    left_out = [lost] if lost.rows.size else []
    return DevelopmentFirms(
        table, ratios, outcomes[known], heading, notches, ids, weights, unused, left_out
    )


def read_flags(table: InputTable, heading: str, policy: Policy) -> Floats:
    return read_default_flags(table.column(heading), _FLAG_ADVICE, policy.default_values)


def _rating_heading(table: InputTable, policy: Policy) -> str:
    """The grades to fit. Unasked, only if no column could be a default flag under another name."""
    if chosen := table.heading(TARGET.name):
        return chosen
    reasons = {h: why_no_ratio(table, h) for h in table.cells if table.cells.is_filled(h)}
    found = [h for h in reasons if is_headed(h, "grade")]
    found = found or [h for h in reasons if reasons[h] == A_RATING and first_text(table.column(h))]
    if policy.method != SHADOW:
        may_be_flags = [h for h in reasons if reasons[h] != A_RATING and _has_two_values(table, h)]
        if not found:
            raise _no_flag(table)
        if may_be_flags or policy.default_values:
            raise InputError(
                f'{_no_flag(table)} Or, to fit the grades in "{found[0]}" instead of defaults, give '
                "the setting method the value shadow."
            )
    if not found:
        raise table.lacks('the grades to fit, such as "Rating"', TARGET.name)
    if len(found) > 1:
        raise InputError(
            f"{table.name}: {listed(found)} could each hold the grades to fit. Head the right one "
            f'"Target rating", or choose it with --column {TARGET.name}="{found[0]}".'
        )
    return found[0]


def _has_two_values(table: InputTable, heading: str) -> bool:
    cells = table.column(heading).distinct[0]
    return len(cells) < 6 and sum(not (is_blank(c) or is_gap_word(c)) for c in cells) == 2


def _no_flag(table: InputTable) -> InputError:
    refusal = table.lacks('the default flag, such as "Default"', DEFAULT.name)
    periods = [h for h in table.cells if h[:4].isdecimal() and h[:2] in ("19", "20")]
    if len(periods) < 2:
        return refusal
    return InputError(
        f"{table.name} has periods across the top ({listed(periods, 2)}), as in a data vendor's "
        "export with a row for each firm and item. A model needs a row for each firm and period, a "
        "column for each ratio, and a default flag: pivot the items into columns, and add the flag. "
        f"{refusal}"
    )


def _sort_columns(
    table: InputTable, outcome: str, policy: Policy
) -> tuple[dict[str, str], set[str]]:
    """The columns that predict nothing, each with what it is; and the categories among the others."""
    headings = [each for each in table.cells if each != outcome]
    refused, wanted, categorical = (
        named_headings(f"settings, {name}", getattr(policy, name), headings)
        for name in ("leave_out", "also_use", "categories")
    )
    if both := sorted(refused & (wanted | categorical)):
        raise InputError(f'settings: "{both[0]}" is in leave_out, and also to be used. Keep one.')
    reasons = {h: why_no_ratio(table, h) for h in headings if h not in wanted | categorical}
    reasons |= {h: "a column without a heading" for h in reasons if _is_stray(table, h)}
    for role, reason in (
        ("id", AN_IDENTIFIER),
        ("name", AN_IDENTIFIER),
        (WEIGHT.name, A_WEIGHT),
        (TIME.name, A_PERIOD),
    ):
        if (named := table.heading(role)) and named in reasons:
            reasons[named] = reason
    reasons |= dict.fromkeys(refused, BY_CHOICE)
    categorical |= {heading for heading in wanted if first_text(table.column(heading))}
    if policy.use_categories:
        categorical |= {heading for heading, reason in reasons.items() if reason == A_CATEGORY}
    # In one order, whichever order the columns have.
    ordered = sorted(reasons.keys() - categorical, key=lambda name: (reasons[name] or "", name))
    return {name: why for name in ordered if (why := reasons[name])}, categorical


def _is_stray(table: InputTable, heading: str) -> bool:
    return bool(table.cells.header.rows) and not table.cells.text(heading)


def _id_heading(table: InputTable, unused: dict[str, str]) -> str | None:
    """Of the columns that name firms, the one with the fewest: a firm may have several loan IDs."""
    if "id" in table.chosen:
        return table.heading("id")
    headed = [h for h in unused if is_headed(h, *FIRM_ROLES) or h == table.heading("name")]
    others = [h for h, why in unused.items() if why == AN_IDENTIFIER or why.startswith(MANY_TEXTS)]
    for headings in (headed, [h for h in others if not is_headed(h, "parent", "row_number")]):
        counts = {h: len(table.identifiers(h).distinct[0]) for h in headings}
        if many := [h for h in headings if counts[h] >= _FEWEST_FIRMS]:
            filled = [h for h in many if not any(map(is_blank, table.identifiers(h).distinct[0]))]
            return min(filled or many, key=counts.__getitem__)
    return table.heading("id")


def _weight_heading(table: InputTable, unused: dict[str, str]) -> str | None:
    if WEIGHT.name in table.chosen:
        return table.heading(WEIGHT.name)
    found = [h for h, reason in unused.items() if reason == A_WEIGHT and table.cells.is_filled(h)]
    if len(found) > 1:
        raise InputError(
            f"{table.name}: {listed(found)} could each be the sample weight. Name the others in "
            "the setting leave_out."
        )
    return found[0] if found else None


def _check_some_ratio(table: InputTable, names: list[str], unused: dict[str, str]) -> None:
    if not names:
        others = [f'"{heading}" is {reason}' for heading, reason in unused.items()]
        raise InputError(
            f"{table.name} has no ratios{': ' + listed(others) if others else ''}. Give a column "
            "of numbers for each ratio, or name such columns in the setting also_use."
        )


def firm_labels(table: InputTable, fallback: str | None = None) -> list[str]:
    """Each row's ID, or else its name, or else what it has under `fallback`; or empty."""
    headings = [*(table.heading(field.name) for field in IDENTIFIERS), fallback]
    heading = next((each for each in headings if each in table.cells), None)
    if heading is None:
        return [""] * len(table)
    return ["" if is_blank(c) else tidy(as_text(c)) for c in table.identifiers(heading).cells]


def is_simulated(labels: Sequence[str]) -> bool:
    return any(label.startswith(SIMULATED_FIRM) for label in labels)


def check_example_is_cleared(table: InputTable) -> None:
    """A short table pasted over the example would be mixed with the rest of that."""
    first = next(iter(table.cells.values()))
    last = first[-1]
    if isinstance(last, str) and is_simulated([last]) and not is_simulated([as_text(first[0])]):
        raise InputError(
            f"{table.name} still holds rows of the simulated example, down to row "
            f"{table.row_numbers[-1]}. Clear the whole sheet before you paste your table."
        )
