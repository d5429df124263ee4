"""The normal test of a grade's PD over several years (Lee & Kim 2017, section 2.2)."""

import math

import numpy as np
from scipy.special import ndtr

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.checks import check_probabilities, same_length
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.significance import HypothesisTest

_ROUNDING = 1e-12


def forecast_error_spread(default_rates: Floats, forecast_pds: Floats) -> float:
    """τ, the sample standard deviation of default rate − PD (eq. 2.4). Mere rounding gives 0."""
    same_length(default_rates=default_rates, forecast_pds=forecast_pds)
    check_probabilities("default_rates", default_rates)
    check_probabilities("forecast_pds", forecast_pds)
    if len(default_rates) < 2:
        raise UndefinedError(say("validation.too_few_years", years=len(default_rates)))
    tau = float(np.std(default_rates - forecast_pds, ddof=1))
    return tau if tau > _ROUNDING * max(default_rates.max(), forecast_pds.max()) else 0.0


def normal_test(default_rates: Floats, forecast_pds: Floats) -> HypothesisTest:
    """The normal test of a grade's PD, from its default rate and PD in each of T years.

    Z = Σ(default rate − PD)/(√T·τ) and p = 1 − Φ(Z). It is undefined where τ is 0.
    """
    tau, years = forecast_error_spread(default_rates, forecast_pds), len(default_rates)
    if tau == 0:
        raise UndefinedError(say("validation.tau_is_zero"))
    z = float((default_rates - forecast_pds).sum() / (math.sqrt(years) * tau))
    return HypothesisTest(
        "Normal test",
        say("validation.null.pd_not_too_low_in_any_year"),
        z,
        float(ndtr(-z)),
        say("validation.basis.normal_test", years=years),
    )
