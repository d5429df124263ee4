"""The user's table as a sample of firms: their ratios, outcomes, identities, periods and weights."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.sample import Ratios
from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_udfs import remedies
from ratingdesk_udfs.functions.grading.choices import named_headings
from ratingdesk_udfs.functions.grading.firms import firm_numbers, read_notches, sample_of
from ratingdesk_udfs.functions.grading.ratios import first_text
from ratingdesk_udfs.reading.flags import read_default_flags
from ratingdesk_udfs.reading.scales import Label, parse_scale
from ratingdesk_udfs.reading.table import InputTable, LeftOut
from ratingdesk_udfs.reading.values import as_text, is_blank, is_gap_word, tidy
from ratingdesk_workbooks.reviews.development.columns import (
    DEFAULT,
    FIRM_ROLES,
    IDENTIFIERS,
    TARGET,
    TIME,
    WEIGHT,
    Kind,
    counts_periods,
    described,
    example_of,
    is_headed,
    why_no_ratio,
)
from ratingdesk_workbooks.reviews.development.policy import AUTO, SHADOW, DevelopmentPolicy

SIMULATED_FIRM = "Simulated firm "
_FEWEST_FIRMS = 20
_KIND_BY_ROLE = dict.fromkeys(("id", "name"), Kind.IDENTIFIER)
_KIND_BY_ROLE |= {WEIGHT.name: Kind.WEIGHT, TIME.name: Kind.PERIOD}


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
    unused: dict[str, Kind]
    """What each column is that is neither a ratio nor the outcome."""
    left_out: list[LeftOut]

    @property
    def lost(self) -> int:
        """The number of rows without an outcome."""
        return sum(len(each.rows) for each in self.left_out)

    @property
    def labels(self) -> list[str]:
        return firm_labels(self.table, self.id_heading)

    @property
    def numbers(self) -> Ints | None:
        """A number for each firm, whether or not the split goes by it."""
        return firm_numbers(self.table.identifiers(self.id_heading)) if self.id_heading else None


def read_firms(table: InputTable, policy: DevelopmentPolicy) -> DevelopmentFirms:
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
    reason = say("development.no_flag" if notches is None else "development.no_grade")
    lost = LeftOut(table.name, reason, table.row_numbers[~known])
    if not known.any():
        raise InputError(say("development.no_outcome", table=table.name, heading=heading))
    table = table if known.all() else table.take(known)
    unused, categorical = _sort_columns(table, heading, policy)
    ids = _id_heading(table, unused)
    if ids:
        numbers = firm_numbers(table.identifiers(ids))
        free = set(table.cells) - {heading, *unused, *categorical}
        free -= named_headings("settings, also_use", policy.also_use, table.cells)
        unused |= {h: Kind.PERIOD for h in sorted(free) if counts_periods(table.column(h), numbers)}
    names = [each for each in table.cells if each != heading and each not in unused]
    if not names:
        raise _no_ratios(table, unused)
    weights = None if "weights" in policy.lacks else _weight_heading(table, unused)
    by_firm = ids if policy.split != "rows" else None
    ratios = sample_of(table, names, categorical, policy.special_codes, weights, by_firm)
    if ratios.firms is not None and ratios.firms.max() + 1 == len(table):
        ratios = replace(ratios, firms=None)
    left_out = [lost] if lost.rows.size else []
    return DevelopmentFirms(
        table, ratios, outcomes[known], heading, notches, ids, weights, unused, left_out
    )


def read_flags(table: InputTable, heading: str, policy: DevelopmentPolicy) -> Floats:
    advice = say("development.or_default_values")
    return read_default_flags(table.column(heading), advice, policy.default_values)


def _rating_heading(table: InputTable, policy: DevelopmentPolicy) -> str:
    """The grades to fit. Unasked, only if no column could be a default flag under another name."""
    if chosen := table.heading(TARGET.name):
        return chosen
    kinds = {h: why_no_ratio(table, h) for h in table.cells if table.cells.is_filled(h)}
    found = [h for h in kinds if is_headed(h, "grade")]
    found = found or [h for h in kinds if kinds[h] is Kind.RATING and first_text(table.column(h))]
    if policy.method != SHADOW:
        may_be_flags = [
            h for h in kinds if kinds[h] is not Kind.RATING and _has_two_values(table, h)
        ]
        if not found:
            raise _no_flag(table)
        if may_be_flags or policy.default_values:
            remedy = remedies.set_to("method", SHADOW)
            shadow = say("development.or_shadow", heading=found[0], remedy=remedy)
            raise InputError(sentences(_no_flag(table).message, shadow))
    if not found:
        raise table.lacks(say("development.lacks.grades"), TARGET.name)
    if len(found) > 1:
        rivals, remedy = listed(found), table.naming(TARGET.name, found[0])
        raise InputError(
            say("development.rival_grades", table=table.name, headings=rivals, remedy=remedy)
        )
    return found[0]


def _has_two_values(table: InputTable, heading: str) -> bool:
    cells = table.column(heading).distinct[0]
    return len(cells) < 6 and sum(not (is_blank(c) or is_gap_word(c)) for c in cells) == 2


def _no_flag(table: InputTable) -> InputError:
    refusal = table.lacks(say("development.lacks.flag"), DEFAULT.name)
    periods = [h for h in table.cells if h[:4].isdecimal() and h[:2] in ("19", "20")]
    if len(periods) < 2:
        return refusal
    layout = say("development.periods_across", table=table.name, periods=listed(periods, 2))
    return InputError(sentences(layout, refusal.message))


def _sort_columns(
    table: InputTable, outcome: str, policy: DevelopmentPolicy
) -> tuple[dict[str, Kind], set[str]]:
    """The columns that predict nothing, each with what it is; and the categories among the others."""
    headings = [each for each in table.cells if each != outcome]
    refused, wanted, categorical = (
        named_headings(f"settings, {name}", getattr(policy, name), headings)
        for name in ("leave_out", "also_use", "categories")
    )
    if both := sorted(refused & (wanted | categorical)):
        raise InputError(say("development.left_out_and_used", heading=both[0]))
    kinds = {h: why_no_ratio(table, h) for h in headings if h not in wanted | categorical}
    kinds |= {h: Kind.NO_HEADING for h in kinds if _is_stray(table, h)}
    for role, kind in _KIND_BY_ROLE.items():
        if (named := table.heading(role)) and named in kinds:
            kinds[named] = kind
    kinds |= dict.fromkeys(refused, Kind.LEFT_OUT)
    categorical |= {heading for heading in wanted if first_text(table.column(heading))}
    if policy.use_categories:
        categorical |= {heading for heading, kind in kinds.items() if kind is Kind.CATEGORY}
    unused = (
        (k, example_of(table, h, k), h) for h, k in kinds.items() if k and h not in categorical
    )
    # In one order, whichever order the columns have.
    return {heading: kind for kind, _, heading in sorted(unused)}, categorical


def _is_stray(table: InputTable, heading: str) -> bool:
    return bool(table.cells.header.rows) and not table.cells.text(heading)


def _id_heading(table: InputTable, unused: dict[str, Kind]) -> str | None:
    """Of the columns that name firms, the one with the fewest: a firm may have several loan IDs."""
    if "id" in table.chosen:
        return table.heading("id")
    headed = [h for h in unused if is_headed(h, *FIRM_ROLES) or h == table.heading("name")]
    others = [h for h, kind in unused.items() if kind in (Kind.IDENTIFIER, Kind.MANY_TEXTS)]
    for headings in (headed, [h for h in others if not is_headed(h, "parent", "row_number")]):
        counts = {h: len(table.identifiers(h).distinct[0]) for h in headings}
        if many := [h for h in headings if counts[h] >= _FEWEST_FIRMS]:
            filled = [h for h in many if not any(map(is_blank, table.identifiers(h).distinct[0]))]
            return min(filled or many, key=counts.__getitem__)
    return table.heading("id")


def _weight_heading(table: InputTable, unused: dict[str, Kind]) -> str | None:
    if WEIGHT.name in table.chosen:
        return table.heading(WEIGHT.name)
    found = [h for h, kind in unused.items() if kind is Kind.WEIGHT and table.cells.is_filled(h)]
    if len(found) > 1:
        raise InputError(say("development.rival_weights", table=table.name, headings=listed(found)))
    return found[0] if found else None


def _no_ratios(table: InputTable, unused: dict[str, Kind]) -> InputError:
    others = listed(f'"{h}" ({described(table, h, kind)})' for h, kind in unused.items())
    key = "development.no_ratios_but" if others else "development.no_ratios"
    return InputError(say(key, table=table.name, others=others))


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
        row = table.row_numbers[-1]
        raise InputError(say("development.example_remains", table=table.name, row=row))
