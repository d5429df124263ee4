"""What the structural models are told about a firm, its bond and the short rate."""

from dataclasses import dataclass, field
from typing import Any, Literal

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say

MAX_MATURITY = 100.0
MAX_SPEED = 50.0
_POSITIVE = 1e-12

# Wide enough for any real firm, and narrow enough to catch most figures typed in percent.
# The third of each names its advice in the catalogue.
_RANGES = {
    "leverage": (_POSITIVE, 5.0, "leverage"),
    "target_leverage": (_POSITIVE, 5.0, "leverage"),
    "asset_vol": (0.001, 5.0, "asset_vol"),
    "equity_vol": (0.001, 10.0, "equity_vol"),
    "rate": (-0.2, 0.75, "decimal"),
    "theta": (-0.2, 0.75, "decimal"),
    "payout": (-0.5, 0.75, "decimal"),
    "asset_drift": (-1.0, 1.0, "decimal"),
    "rho": (-1.0, 1.0, "rho"),
    "maturity": (0.001, MAX_MATURITY, "maturity"),
    "coupon": (0.0, 0.75, "decimal"),
    "recovery": (0.0, 1.0, "recovery"),
    "coupon_recovery": (0.0, 1.0, "coupon_recovery"),
    "kappa_l": (0.0, MAX_SPEED, "kappa_l"),
    "kappa_r": (0.0, MAX_SPEED, "kappa_r"),
    "phi": (-100.0, 100.0, "phi"),
    "sigma_r": (0.0, 0.2, "sigma_r"),
}
_NEVER_IN_PERCENT = ("maturity", "kappa_l", "kappa_r", "phi")


def in_range(name: str, value: float) -> bool:
    """Whether the named parameter may have this value."""
    low, high, _ = _RANGES[name]
    return low <= value <= high


def range_rule(name: str, value: float) -> tuple[str, dict[str, Any]]:
    """For the refusal of a value: the case, `positive` or `between`, and the bounds and advice."""
    low, high, topic = _RANGES[name]
    advice = say(f"structural.advice.{topic}")
    if name not in _NEVER_IN_PERCENT and abs(value) > high and in_range(name, value / 100):
        advice = say("cells.percent_meant", decimal=value / 100, percent=value)
    case = "positive" if low == _POSITIVE else "between"
    return case, {"low": low, "high": high, "advice": advice}


def check_ranges(**values: float | None) -> None:
    """Refuse the first named parameter that is given and outside its range."""
    for name, value in values.items():
        if value is not None and not in_range(name, value):
            case, rule = range_rule(name, value)
            raise InputError(
                say(f"structural.out_of_range.{case}", parameter=name, value=value, **rule)
            )


@dataclass(frozen=True)
class Firm:
    """A firm on the valuation date, with that day's short rate."""

    leverage: float
    asset_vol: float
    rate: float
    payout: float = 0.0
    rho: float = 0.0
    target_leverage: float | None = None
    """Where leverage reverts to in the real world while the rate is at theta. CDG needs it."""
    asset_drift: float | None = None
    """The expected return on assets before payout; by default the rate."""

    def __post_init__(self) -> None:
        check_ranges(**vars(self))

    @property
    def risk_premium(self) -> float:
        return 0.0 if self.asset_drift is None else self.asset_drift - self.rate


@dataclass(frozen=True)
class Terms:
    """The bond, and the parameters that the thesis holds equal for all firms."""

    coupon: float = 0.06
    frequency: int = 4
    recovery: float = 0.5
    coupon_recovery: float = 0.0
    compounding: Literal["continuous", "periodic"] = "continuous"
    kappa_l: float = 0.47
    phi: float = 2.8
    kappa_r: float = 0.05
    theta: float | None = None
    """The rate's long-run mean; by default today's rate."""
    sigma_r: float = 0.0
    slack: float = field(default=0.0, repr=False)
    """The share of a spread or PD by which the solver may miss, where that is more than its usual aim."""

    def __post_init__(self) -> None:
        check_ranges(**{name: value for name, value in vars(self).items() if name in _RANGES})
        if self.frequency not in range(1, 13):
            raise InputError(say("structural.bad_frequency", frequency=self.frequency))
