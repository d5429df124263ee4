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
        raise InputError(
            say(rule, name=name, position=position + 1, value=values[position], **blanks)
        )


def same_length(**columns: Sized | None) -> None:
    lengths = {name: len(column) for name, column in columns.items() if column is not None}
    if len(set(lengths.values())) > 1:
        each = [say("checks.length_of", name=name, length=size) for name, size in lengths.items()]
        raise InputError(say("checks.lengths_differ", lengths=", ".join(each)))


def check_finite(name: str, values: Floats) -> None:
    require(np.isfinite(values), name, values, "checks.not_finite")


def check_probabilities(name: str, values: Floats) -> None:
    require((values >= 0) & (values <= 1), name, values, "checks.not_a_probability")


def check_fraction(name: str, value: float) -> None:
    if not 0 < value < 1:
        raise InputError(say("checks.not_a_fraction", name=name, value=value))


def check_between(name: str, value: int, least: int, most: int) -> None:
    if not least <= value <= most:
        raise InputError(say("checks.out_of_range", name=name, value=value, least=least, most=most))


def check_counts(name: str, values: Floats) -> None:
    whole = (values >= 0) & (values <= MAX_COUNT) & (values == np.floor(values))
    require(whole, name, values, "checks.not_a_count", most=MAX_COUNT)


def check_outcomes(defaults: Floats, obligors: Floats | None = None) -> None:
    """Refuse `defaults` that are not 0/1 flags or, with `obligors`, counts within those."""
    same_length(defaults=defaults, obligors=obligors)
    if obligors is None:
        require((defaults == 0) | (defaults == 1), "defaults", defaults, "checks.not_a_flag")
        return
    check_counts("obligors", obligors)
    check_counts("defaults", defaults)
    require(defaults <= obligors, "defaults", defaults, "checks.exceeds_obligors")


def check_both_outcomes(defaults: float, obligors: float) -> None:
    """Refuse a sample in which nobody, or everybody, defaulted. Both arguments are its totals."""
    if defaults == 0:
        raise UndefinedError(say("checks.no_defaults", obligors=obligors))
    if defaults == obligors:
        raise UndefinedError(say("checks.all_defaulted", obligors=obligors))


def shares_of(name: str, sizes: Floats) -> Floats:
    """Counts, amounts or shares by grade, scaled to sum to 1."""
    require((sizes >= 0) & (sizes < 1e100), name, sizes, "checks.not_a_size")
    if sizes.sum() == 0:
        raise UndefinedError(say("checks.no_shares", name=name))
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
        raise UndefinedError(say("checks.no_obligors"))
    return sizes
