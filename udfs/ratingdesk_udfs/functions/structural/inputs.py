"""The arguments that the structural functions share. The engine checks their ranges."""

from dataclasses import dataclass, field
from typing import Annotated, Any

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_engine.structural.implied import Instrument
from ratingdesk_engine.structural.parameters import Terms, in_range, range_rule
from ratingdesk_engine.structural.pricing import Model
from ratingdesk_udfs.kinds.blocks import CustomBlock, Settings
from ratingdesk_udfs.kinds.scalars import Choice, Number, ScalarKind
from ratingdesk_udfs.reading.ranges import Grid, UnreadableCell

DEFAULT_MATURITY = 3.0
INTEREST = Number(at_least=0)
DIVIDEND_YIELD = Number(at_least=0, below=1, decimal=True)
_ANY_NUMBER = Number()


def out_of_range(name: str, value: float) -> UnreadableCell:
    """What is wrong with a cell whose value the named parameter cannot have."""
    case, rule = range_rule(name, value)
    return UnreadableCell(f"spread_functions.out_of_range.{case}", **rule)


@dataclass(frozen=True)
class Parameter(ScalarKind):
    """A number within the engine's range for the parameter of this name."""

    name: str

    def parse(self, cell: Any) -> float:
        value = _ANY_NUMBER.parse(cell)
        if not in_range(self.name, value):
            raise out_of_range(self.name, value)
        return value


TERM_KINDS: dict[str, ScalarKind] = {
    "coupon": Parameter("coupon"),
    "frequency": Number(
        at_least=1, at_most=12, whole=True, advice="spread_functions.advice.frequency"
    ),
    "recovery": Parameter("recovery"),
    "coupon_recovery": Parameter("coupon_recovery"),
    "compounding": Choice("continuous", "periodic"),
    "kappa_l": Parameter("kappa_l"),
    "phi": Parameter("phi"),
    "kappa_r": Parameter("kappa_r"),
    "theta": Parameter("theta"),
    "sigma_r": Parameter("sigma_r"),
    "method": Choice("exact", "original", "coupon", "zero"),
}
_VARIANTS = {(Model.LS, "original"): Model.LS_ORIGINAL, (Model.MERTON, "zero"): Model.MERTON_ZERO}


@dataclass(frozen=True)
class TermsBlock:
    """The terms of the bond and of the models, as a range gives them.

    One block serves all models, so each model passes over a method that is not its own.
    """

    values: Terms = field(default_factory=Terms)
    method: str = ""
    given: dict[str, Any] = field(default_factory=dict)

    def variant(self, model: Model) -> Model:
        return _VARIANTS.get((model, self.method), model)


def _read_terms(name: str, grid: Grid) -> TermsBlock:
    if len(grid[0]) == 1 == len(grid):
        raise InputError(say("spread_functions.terms_in_one_cell", argument=name))
    given = Settings(TERM_KINDS).read(name, grid)
    values = Terms(**{term: value for term, value in given.items() if term != "method"})
    return TermsBlock(values, given.get("method", ""), given)


class ModelChoice(Choice):
    def __init__(self) -> None:
        super().__init__(*(model.value for model in Model))

    def parse(self, cell: Any) -> Any:
        return Model(super().parse(cell))


DEFAULT_TERMS = TermsBlock()

ModelArgument = Annotated[
    Model,
    ModelChoice(),
    '"Merton", "Merton zero", "LS", "LS original", "CDG" or "CDG constant rate".',
]
Leverage = Annotated[
    float, Parameter("leverage"), "Debt over the market value of assets, such as 0.6."
]
AssetVol = Annotated[
    float, Parameter("asset_vol"), "The yearly volatility of assets, as a decimal."
]
TargetLeverage = Annotated[
    float,
    Parameter("target_leverage"),
    "The leverage that the firm reverts to in the long run (CDG).",
]
Rate = Annotated[
    float, Parameter("rate"), "The riskless short rate, continuously compounded, as a decimal."
]
Maturity = Annotated[float, Parameter("maturity"), "Years to maturity."]
Payout = Annotated[
    float, Parameter("payout"), "Yearly interest and dividends as a share of assets."
]
Rho = Annotated[
    float, Parameter("rho"), "The correlation of asset returns with changes in the rate."
]
AssetDrift = Annotated[
    float,
    Parameter("asset_drift"),
    "The expected yearly return on assets, before payout. Default: the rate.",
]
InstrumentArgument = Annotated[
    Instrument,
    Choice("bond", "cds"),
    '"bond" for the bond spread, or "cds" for the CDS par spread.',
]
TermsArgument = Annotated[
    TermsBlock,
    CustomBlock(_read_terms),
    "Names and values: coupon 0.06, frequency 4, recovery 0.5, coupon_recovery 0, compounding "
    "continuous, kappa_l 0.47, phi 2.8, kappa_r 0.05, theta (the rate), sigma_r 0, method.",
]
