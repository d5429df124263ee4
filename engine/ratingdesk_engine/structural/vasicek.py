"""The parameters of dr = κr(θ − r) dt + σr dZ from a history of rates."""

import math
from dataclasses import dataclass

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.errors import InputError, NoSolutionError
from ratingdesk_engine.messages import say
from ratingdesk_engine.structural.least_squares import regress, varies
from ratingdesk_engine.structural.parameters import MAX_SPEED, in_range
from ratingdesk_engine.structural.series import DAYS_A_YEAR, check_decimal_rates

MIN_RATES = 5
_LONGEST_BREAK = 10  # days: a weekend with a week of holidays


@dataclass(frozen=True)
class VasicekFit:
    kappa_r: float
    theta: float
    sigma_r: float
    standard_errors: tuple[float, ...]
    """Of those three."""
    steps: int
    years: float

    @property
    def speed_bias(self) -> float:
        """Roughly how much too high κr is: the slope of an autoregression is (1 + 3b)/n too low."""
        return 4 / self.years

    @property
    def is_short(self) -> bool:
        return self.speed_bias > 0.1 * self.kappa_r


def regular_steps(dates: Ints) -> tuple[Bools, float]:
    """Which steps between the ascending dates are no gap in the data, and how many of them make a year."""
    days = np.diff(dates)
    regular = days <= max(_LONGEST_BREAK, 1.5 * np.median(days))
    return regular, DAYS_A_YEAR / days[regular].mean()


def fit_vasicek(rates: Floats, dates: Ints | None, periods_a_year: float) -> VasicekFit:
    """GMM on the exact transition r′ = a + b·r + e, with moments E[e] = E[e·r] = E[e² − v] = 0.

    There are as many moments as parameters, so no weighting matrix matters. Standard errors are the
    sandwich ones, by the delta method. With `dates`, those set the step and gaps are passed over.
    """
    if len(rates) < MIN_RATES:
        raise InputError(say("structural.too_few_rates", rates=len(rates), fewest=MIN_RATES))
    before, after = rates[:-1], rates[1:]
    if dates is not None:
        regular, periods_a_year = regular_steps(dates)
        before, after = before[regular], after[regular]
    check_decimal_rates(rates, periods_a_year)
    if not varies(before):
        raise NoSolutionError(say("structural.constant_rates"))
    fit = regress(after, [before])
    (a, b), step = fit.estimates, 1 / periods_a_year
    _check_reversion(a, b, step)
    kappa, theta, variance = -math.log(b) / step, a / (1 - b), float(np.mean(fit.residuals**2))
    sigma = math.sqrt(variance * 2 * kappa / (1 - b**2))

    # Each observation's share of the error in a, b and v, and from them in the three parameters.
    in_a, in_b = fit.influence * fit.residuals
    in_log_variance = (fit.residuals**2 / max(variance, 1e-300) - 1) / len(before)
    in_kappa = -in_b / (b * step)
    in_theta = (in_a + theta * in_b) / (1 - b)
    in_sigma = sigma / 2 * (in_log_variance + in_kappa / kappa + 2 * b * in_b / (1 - b**2))
    errors = tuple(float(np.linalg.norm(share)) for share in (in_kappa, in_theta, in_sigma))
    return VasicekFit(kappa, float(theta), sigma, errors, len(before), len(before) * step)


def _check_reversion(a: float, b: float, step: float) -> None:
    if b >= 1 - 1e-12 or not in_range("theta", a / (1 - b)):
        raise NoSolutionError(say("structural.rates_do_not_revert", persistence=b))
    if b <= math.exp(-MAX_SPEED * step):
        raise NoSolutionError(say("structural.rates_without_memory"))
