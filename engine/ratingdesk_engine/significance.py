"""The one record that every statistical test returns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class HypothesisTest:
    """The outcome of a test, with all that a reader needs to judge it."""

    name: str
    null: str
    """The null hypothesis as a message, such as "The PD is not too low"."""
    statistic: float
    p_value: float
    basis: str
    """A message on what decides the p-value, such as "chi-square, 4 degrees of freedom"."""
    if_kept: str = "Pass"
    if_rejected: str = "Fail"

    def rejects(self, confidence: float) -> bool:
        return self.p_value < 1.0 - confidence

    def verdict(self, confidence: float) -> str:
        return self.if_rejected if self.rejects(confidence) else self.if_kept
