"""All five models for a table of firms."""

from typing import Annotated, Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import listed, say
from ratingdesk_engine.structural.implied import Instrument
from ratingdesk_engine.structural.pricing import CDG_MODELS, THESIS_MODELS, Model, unused_parameters
from ratingdesk_engine.threads import map_in_threads
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.functions.structural.dated_blocks import Riskless
from ratingdesk_udfs.functions.structural.firms import Firms, copied, read_firms
from ratingdesk_udfs.functions.structural.inputs import (
    DEFAULT_MATURITY,
    DEFAULT_TERMS,
    InstrumentArgument,
    Maturity,
    Rate,
    TermsArgument,
    TermsBlock,
)
from ratingdesk_udfs.functions.structural.parameters import KINDS, spread_of
from ratingdesk_udfs.functions.structural.priced import NOT_PRICED, STATUS, priced_rows
from ratingdesk_udfs.kinds.blocks import CustomBlock
from ratingdesk_udfs.kinds.columns import NumberColumn
from ratingdesk_udfs.kinds.scalars import Choice
from ratingdesk_udfs.reading.ranges import read_cell
from ratingdesk_udfs.reading.vocabulary import bare_key
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table

MAX_VALUES = 400
_FIRMS_PER_TASK = 8

FirmsArgument = Annotated[
    Firms,
    CustomBlock(read_firms),
    "A table with headings, such as ASSET_FIT gives: Leverage and Asset vol (or Equity, Equity vol and "
    "Debt) and, for CDG, Target leverage. It may have Rate, Maturity, Payout, Rho, Asset drift and terms such as Recovery.",
]
CommonMaturity = Annotated[
    Maturity, "Years to maturity, for all firms. Default: the column Maturity, or 3."
]
CommonRate = Annotated[Rate, "The riskless short rate, for all firms. Default: the column Rate."]


def _common(
    firms: Firms, maturity: float | None, rate: float | None, has_curve: bool = False
) -> dict[str, float]:
    """The parameters that hold for all firms, in place of any column."""
    for name, heading in (("leverage", "Leverage"), ("asset_vol", "Asset vol")):
        if name not in firms.available:
            raise firms.table.refusal(
                "spread_functions.no_parameter_column",
                heading=heading,
                headings=listed(list(firms.table.cells), 15),
            )
    if has_curve and rate is not None:
        raise InputError(say("spread_functions.two_riskless_rates"))
    if rate is None and not has_curve and "rate" not in firms.parameters:
        raise InputError(say("spread_functions.rate_missing"))
    if maturity is None and "maturity" not in firms.parameters:
        maturity = DEFAULT_MATURITY
    common = {"maturity": maturity, "rate": rate}
    return {name: given for name, given in common.items() if given is not None}


def _models(has_target: bool, terms: TermsBlock) -> list[Model]:
    models = [terms.variant(Model.MERTON), *THESIS_MODELS[1:]]
    return [model for model in models if has_target or model not in CDG_MODELS]


def _spreads(
    models: list[Model],
    parameters: dict[str, Any],
    terms: TermsBlock,
    instrument: Instrument = "bond",
) -> list[float | CellError]:
    """The spread under each model, or why there is none.

    A parameter that could not be read fails only the models that use it.
    """
    given = {name: value for name, value in parameters.items() if value is not None}
    spreads: list[float | CellError] = []
    for model in models:
        unused = unused_parameters(model)
        used = {name: value for name, value in given.items() if name not in unused}
        failure = next((value for value in used.values() if isinstance(value, CellError)), None)
        spreads.append(failure or attempt(spread_of, model, used, terms.values, instrument))
    return spreads


@worksheet_function(Category.SPREADS, cache=True)
def spread_table(
    firms: FirmsArgument,
    maturity: CommonMaturity | None = None,
    rate: CommonRate | None = None,
    terms: TermsArgument = DEFAULT_TERMS,
    riskless: Riskless | None = None,
    instrument: InstrumentArgument = "bond",
) -> Table:
    """The spreads of a table of firms under all five models, beside the table's own columns. Feeds the other SPREAD_ functions.

    A firm that cannot be priced keeps its row, with the reason under `Status`. A column that is
    named like a term replaces that term where it is filled in. Parameters that were worked out
    from equity and debt follow `Status`. To compare with CDS quotes, set `instrument` to `"cds"` and
    `maturity` to theirs. See [Credit spreads](spreads.md).

    Example:
        Simulated firms.

        Data: simulated_spreads.csv

        =SPREAD_TABLE(A1:D4, 3, 0.04)

        | Firm  | Leverage | Asset vol | Target leverage | Merton | LS original | LS     | CDG constant rate | CDG    | Status |
        | Alder | 0.4700   | 0.2100    | 0.4300          | 0.0022 | 0.0046      | 0.0047 | 0.0001            | 0.0001 | Priced |
        | Birch | 0.4800   | 0.1700    | 0.4800          | 0.0005 | 0.0010      | 0.0011 | 0.0000            | 0.0000 | Priced |
        | Cedar | 0.4800   | 0.2500    | 0.5000          | 0.0068 | 0.0140      | 0.0141 | 0.0028            | 0.0028 | Priced |
        | ... |
    """
    common = _common(firms, maturity, rate, riskless is not None)
    overruled = [*common, "rate"] if riskless else list(common)
    own = [name for name in firms.available if name not in overruled]
    models = _models("target_leverage" in own, terms)
    derived = [name for name in firms.derivable if name not in firms.parameters]
    replaced = [STATUS, *(model.value for model in Model), *derived]
    keys = set(map(bare_key, replaced + [firms.headings.get(name, name) for name in overruled]))
    kept = {h: column for h, column in firms.to_copy().items() if bare_key(h) not in keys}

    def priced(row: int) -> list[Any]:
        parameters: dict[str, Any] = dict(common)
        if riskless:
            years = common.get("maturity") or attempt(firms.number, "maturity", row)
            parameters["rate"] = years if isinstance(years, CellError) else riskless.rate(years)
        known_rate = parameters.get("rate")
        known_rate = 0.0 if isinstance(known_rate, CellError) else known_rate
        parameters = {
            name: attempt(firms.parameter, name, row, known_rate) for name in own
        } | parameters
        spreads = _spreads(models, parameters, terms, instrument)
        failures = [spread.message for spread in spreads if isinstance(spread, CellError)]
        status = f"{NOT_PRICED}: {failures[0]}" if failures else "Priced"
        copies = (copied(column, row) for column in kept.values())
        return [*copies, *spreads, status, *(parameters[name] for name in derived)]

    notes: list[str] = []
    if common:
        notes.append(say("spread_functions.common_parameters", parameters=_listed(common)))
    if absent := [name for name in ("payout", "rho") if name not in own]:
        notes.append(say(f"spread_functions.taken_as_zero.{'_and_'.join(absent)}"))
    if "target_leverage" not in own:
        notes.append(say("spread_functions.cdg_needs_target"))
    if instrument == "cds":
        notes.append(say("spread_functions.cds_spreads"))
    notes += firms.notes if derived else []
    added = (name.replace("_", " ").capitalize() for name in derived)
    header = [*kept, *(model.value for model in models), STATUS, *added]
    return Table(header, map_in_threads(priced, firms.rows, _FIRMS_PER_TASK), notes)


def _listed(parameters: dict[str, float]) -> str:
    return ", ".join(f"{name} {given:.6g}" for name, given in parameters.items())


@worksheet_function(Category.SPREADS, cache=True)
def spread_sensitivity(
    firms: FirmsArgument,
    parameter: Annotated[str, Choice(*KINDS)],
    values: Annotated[Floats, NumberColumn()],
    maturity: CommonMaturity | None = None,
    rate: CommonRate | None = None,
    terms: TermsArgument = DEFAULT_TERMS,
) -> Table:
    """The spread under all five models as one parameter takes a list of values and the others stay put.

    The base case is the firm in `firms`, or the mean of several; the mean of leverages is geometric.
    For several firms, give the result of `SPREAD_TABLE`, so that those it could not price stay out.

    Args:
        parameter: What to vary: leverage, asset_vol, target_leverage, rate, maturity, payout, rho,
            asset_drift, or a numeric term such as recovery or kappa_l.
        values: The values that it takes.

    Example:
        | Leverage | Asset vol | Target leverage | Values |
        | 0.6      | 0.2       | 0.6             | 0.1    |
        |          |           |                 | 0.2    |
        |          |           |                 | 0.3    |

        =SPREAD_SENSITIVITY(A1:C2, "asset_vol", D2:D4, 3, 0.05)

        | asset_vol | Merton | LS original | LS     | CDG constant rate | CDG    |
        | 0.1000    | 0.0000 | 0.0000      | 0.0000 | 0.0000            | 0.0000 |
        | 0.2000    | 0.0073 | 0.0164      | 0.0166 | 0.0061            | 0.0061 |
        | 0.3000    | 0.0294 | 0.0623      | 0.0626 | 0.0413            | 0.0413 |
        | ... |
    """
    if len(values) > MAX_VALUES:
        raise InputError(
            say("spread_functions.too_many_values", values=len(values), most=MAX_VALUES)
        )
    common = _common(firms, maturity, rate)
    rows, notes = priced_rows(firms)
    base = {
        name: _mean(firms, name, rows, terms, rate)
        for name in firms.available
        if name not in common
    } | common
    base.pop(parameter, None)
    models = _models("target_leverage" in (*base, parameter), terms)

    def varied(cell: float) -> list[Any]:
        given = attempt(read_cell, parameter, cell, KINDS[parameter].parse)
        return [cell, *_spreads(models, {**base, parameter: given}, terms)]

    key = "spread_functions.base_case_of_mean" if len(rows) > 1 else "spread_functions.base_case"
    notes = [say(key, firms=len(rows), parameters=_listed(base)), *notes]
    return Table(
        [parameter, *(model.value for model in models)],
        map_in_threads(varied, values.tolist()),
        notes,
    )


def _mean(firms: Firms, name: str, rows: list[int], terms: TermsBlock, rate: float | None) -> Any:
    own = [firms.parameter(name, row, rate) for row in rows]
    given = [getattr(terms.values, name) if each is None else each for each in own]
    if None in given:
        raise InputError(say("spread_functions.blank_for_some", column=firms.parameters[name].name))
    if name == "frequency":
        return int(np.bincount(given).argmax())
    return float(np.exp(np.log(given).mean()) if name.endswith("leverage") else np.mean(given))
