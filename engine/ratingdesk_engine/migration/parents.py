"""Lee & Kim's two hypotheses: parents are rated better, and subsidiaries default more often."""

import numpy as np
from scipy.special import betainc, gammaln, ndtr

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.significance import HypothesisTest

MAX_DEFAULTS = 10_000_000


def grade_test(parents: Ints, subsidiaries: Ints, groups: Ints | None = None) -> HypothesisTest:
    """The one-sided sign test that parents are rated better than their subsidiaries.

    The arrays have an entry for each pair, with 0 for the best grade. `groups` tells which pairs
    share a parent, and makes the test a clustered normal one. The hypothesis is the first of Lee
    & Kim (2017).
    """
    signs = np.sign(subsidiaries - parents)
    if not signs.any():
        raise UndefinedError(say("migration.no_grade_gap"))
    return HypothesisTest(
        "Sign test",
        say("migration.null.parents_no_better"),
        *_sign_test(signs, groups),
        if_kept="No evidence that parents are rated better",
        if_rejected="Parents are rated better",
    )


def paired_default_test(
    parents: Floats, subsidiaries: Floats, groups: Ints | None = None
) -> HypothesisTest:
    """McNemar's one-sided test that subsidiaries default more often than their parents.

    The arrays hold a default flag for each pair, and `groups` is as in `grade_test`. This is the
    sign test on the pairs in which just one of the two defaulted.
    """
    signs = np.sign(subsidiaries - parents).astype(np.int64)
    if not signs.any():
        raise UndefinedError(say("migration.no_pair_differs"))
    return _default_test("McNemar test", *_sign_test(signs, groups))


def pooled_default_test(defaults: Floats, obligors: Floats) -> HypothesisTest:
    """Fisher's one-sided exact test that subsidiaries default more often than parents.

    Both tables are 2 by n, with parents in row 0 and subsidiaries in row 1; their columns are
    added up. The statistic is the subsidiaries' default rate less the parents'.
    """
    _check_default_table(defaults, obligors)
    failed, (parents, subsidiaries) = defaults.sum(axis=1), obligors.sum(axis=1)
    total = failed.sum()
    among_subsidiaries = np.arange(max(0.0, total - parents), min(total, subsidiaries) + 1.0)
    among_parents = total - among_subsidiaries
    log_weights = -(
        gammaln(among_subsidiaries + 1.0)
        + gammaln(subsidiaries - among_subsidiaries + 1.0)
        + gammaln(among_parents + 1.0)
        + gammaln(parents - among_parents + 1.0)
    )
    weights = np.exp(log_weights - log_weights.max())
    return _default_test(
        "Fisher test, all rows pooled",
        statistic=float(failed[1] / subsidiaries - failed[0] / parents),
        p_value=min(float(weights[among_subsidiaries >= failed[1]].sum() / weights.sum()), 1.0),
        basis=say("migration.basis.fisher"),
    )


def stratified_default_test(defaults: Floats, obligors: Floats) -> HypothesisTest:
    """The Cochran-Mantel-Haenszel test that subsidiaries default more often than like parents.

    The tables are those of `pooled_default_test`, and each column is a stratum such as a grade.
    z = Σ (d - E d) / √Σ Var d, with d the subsidiaries' defaults, hypergeometric in each column.
    """
    _check_default_table(defaults, obligors)
    both = (obligors > 0.0).all(axis=0)
    defaults, obligors = defaults[:, both], obligors[:, both]
    failed, size = defaults.sum(axis=0), obligors.sum(axis=0)
    share = obligors[1] / size
    variance = (failed * share * (1.0 - share) * (size - failed) / (size - 1.0)).sum()
    if variance <= 0.0:
        raise UndefinedError(say("migration.no_telling_row"))
    z = float((defaults[1] - failed * share).sum() / np.sqrt(variance))
    basis = say("migration.basis.mantel_haenszel")
    return _default_test("Mantel-Haenszel test, row by row", z, float(ndtr(-z)), basis)


def _default_test(name: str, statistic: float, p_value: float, basis: str) -> HypothesisTest:
    null = say("migration.null.subsidiaries_no_worse")
    kept = "No evidence that subsidiaries default more often"
    rejected = "Subsidiaries default more often"
    return HypothesisTest(name, null, statistic, p_value, basis, kept, rejected)


def _check_default_table(defaults: Floats, obligors: Floats) -> None:
    if (defaults < 0.0).any() or (defaults > obligors).any():
        raise InputError(say("migration.defaults_out_of_range"))
    if defaults.sum() > MAX_DEFAULTS:
        raise InputError(say("migration.too_many_defaults", most=MAX_DEFAULTS))
    if not obligors.sum(axis=1).all():
        raise UndefinedError(say("migration.empty_group"))
    if not 0.0 < defaults.sum() < obligors.sum():
        raise UndefinedError(say("migration.one_outcome"))


def _sign_test(signs: Ints, groups: Ints | None) -> tuple[float, float, str]:
    """Whether +1 is more common than -1: exact, or z = Σ s_g / √Σ s_g² on the groups' sums s_g."""
    if groups is None:
        above, differing = int((signs > 0).sum()), int(np.count_nonzero(signs))
        p_value = float(betainc(above, differing - above + 1, 0.5)) if above else 1.0
        basis = say("migration.basis.sign_test", above=above, differing=differing)
        return float(above), p_value, basis
    sums = np.bincount(np.unique(groups, return_inverse=True)[1], signs)
    if not sums.any():
        raise UndefinedError(say("migration.differences_cancel"))
    z = float(sums.sum() / np.sqrt(sums @ sums))
    return z, float(ndtr(-z)), say("migration.basis.clustered", parents=sums.size)
