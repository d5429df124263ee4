"""The rules that scores, counts and probabilities must meet before any method sees them."""

from collections.abc import Sized

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import say

MAX_COUNT = 1e10
"""More obligors than a row can plausibly hold; sums of such rows stay exact in a float."""


def require(holds: Bools, name: str, values: Floats, rule: str, **blanks: object) -> None:
    """Refuse the first of `values` for which `holds` is false.

    `rule` is the key of the message, which gets the blanks `name`, `position` and `value` too.
    """
    if not holds.all():
        position = int(np.argmin(holds))
        if " " not in rule:
            raise InputError(
                say(rule, name=name, position=position + 1, value=values[position], **blanks)
            )
        raise InputError(f"{name}: value {position + 1} is {values[position]:.10g}, but {rule}.")


def same_length(**columns: Sized | None) -> None:
    lengths = {name: len(column) for name, column in columns.items() if column is not None}
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InputError(f"The inputs differ in length: {listed}. Give the same rows in each.")


def check_finite(name: str, values: Floats) -> None:
    require(np.isfinite(values), name, values, "it must be a finite number")


def check_probabilities(name: str, values: Floats) -> None:
    rule = "it must lie between 0 and 1. Write 5% as 0.05"
    require((values >= 0) & (values <= 1), name, values, rule)


def check_fraction(name: str, value: float) -> None:
    if not 0 < value < 1:
        raise InputError(
            f"{name} is {value:.10g}, but it must be above 0 and below 1. Write 5% as 0.05."
        )


def check_counts(name: str, values: Floats) -> None:
    whole = (values >= 0) & (values <= MAX_COUNT) & (values == np.floor(values))
    rule = f"a count must be a whole number from 0 to {MAX_COUNT:,.0f}. Give counts, not rates"
    require(whole, name, values, rule)


def check_outcomes(defaults: Floats, obligors: Floats | None = None) -> None:
    """`defaults` are 0/1 flags or, with `obligors`, counts that do not exceed them."""
    same_length(defaults=defaults, obligors=obligors)
    if obligors is None:
        rule = "a flag must be 0 or 1. For counts by grade, give obligors too"
        require((defaults == 0) | (defaults == 1), "defaults", defaults, rule)
        return
    check_counts("obligors", obligors)
    check_counts("defaults", defaults)
    rule = "it exceeds the obligors of its row, which must include those that defaulted"
    require(defaults <= obligors, "defaults", defaults, rule)


def check_both_outcomes(defaults: float, obligors: float) -> None:
    """Refuse a sample in which nobody, or everybody, defaulted. Both arguments are its totals."""
    if defaults == 0:
        raise UndefinedError(
            f"There are no defaults among the {obligors:,.0f} obligors, so nothing tells defaults "
            "from non-defaults. Pool several years, or leave this sample out."
        )
    if defaults == obligors:
        raise UndefinedError(
            f"All {obligors:,.0f} obligors defaulted, so the sample has no non-defaults. "
            "Include the obligors that did not default."
        )


def shares_of(name: str, sizes: Floats) -> Floats:
    """Counts, amounts or shares by grade, scaled to sum to 1."""
    require((sizes >= 0) & (sizes < 1e100), name, sizes, "it must be a count or share from 0 up")
    if sizes.sum() == 0:
        raise UndefinedError(f"{name} holds no obligors. Give the counts or shares by grade.")
    return sizes / sizes.sum()


def checked_forecasts(pds: Floats, defaults: Floats, obligors: Floats | None) -> Floats:
    """Check PDs with their outcomes, and return the number of obligors in each row."""
    same_length(pds=pds, defaults=defaults, obligors=obligors)
    check_probabilities("pds", pds)
    return checked_sizes(defaults, obligors)


def checked_sizes(defaults: Floats, obligors: Floats | None) -> Floats:
    """Check outcomes, and return the number of obligors in each row."""
    check_outcomes(defaults, obligors)
    sizes = np.ones(len(defaults)) if obligors is None else obligors
    if not sizes.any():
        raise UndefinedError("There are no obligors. Give rows that hold data.")
    return sizes
