"""The asset volatility and the leverage that each firm's market spread implies."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from ratingdesk_engine.messages import language, say
from ratingdesk_engine.structural.implied import implied_asset_vol, implied_leverage
from ratingdesk_engine.structural.parameters import Terms
from ratingdesk_engine.structural.pricing import SURVEY_SLACK, Model
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.functions.structural.parameters import split_parameters
from ratingdesk_workbooks.batch.source import Progress
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.columns import (
    DECIMAL,
    LABEL,
    PERCENT,
    RATE,
    Column,
    columns,
)
from ratingdesk_workbooks.report.results import Section, lacking
from ratingdesk_workbooks.reviews.spreads.columns import (
    BY_MATURITY,
    FIRM,
    FIRM_MATURITIES,
    MARKET,
)
from ratingdesk_workbooks.reviews.spreads.issuers import (
    Issuer,
    for_each,
    priced,
)

_COLUMNS = (
    *(FIRM, Column("Quoted as", LABEL), Column("Maturity"), MARKET, Column("Model", RATE)),
    *columns(PERCENT, "Asset vol", "Implied asset vol"),
    *columns(DECIMAL, "Leverage", "Implied leverage"),
    *BY_MATURITY,
)
CALIBRATION = Block("calibration", "", _COLUMNS, 200)


def calibration(issuers: list[Issuer], model: Model, terms: Terms, progress: Progress) -> Section:
    terms = replace(terms, slack=SURVEY_SLACK)

    def row(issuer: Issuer) -> list[Any]:
        instrument, years = issuer.compared_as
        firm, _, own = split_parameters(issuer.at(years), terms)
        free = firm if issuer.has_target else replace(firm, target_leverage=None)
        vol, leverage = (
            _implied(language.get(), solve, model, issuer.market, start, years, own, instrument)
            for solve, start in ((implied_asset_vol, firm), (implied_leverage, free))
        )
        curve = [
            None
            if isinstance(vol, CellError)
            else priced(model, issuer.at(each) | {"asset_vol": vol}, terms, instrument)
            for each in FIRM_MATURITIES
        ]
        return [
            *(issuer.name, "CDS" if instrument == "cds" else "Bond", years, issuer.market),
            *(issuer.compared[model], issuer.parameters["asset_vol"], vol),
            *(issuer.parameters["leverage"], leverage, *curve),
        ]

    rows = for_each("calibrating", row, [each for each in issuers if each.quote], progress)
    if not rows:
        return lacking(say("spreads.no_quote"), [], [CALIBRATION])
    notes = [say("spreads.on_calibration", model=model.value)]
    return Section(tables=[CALIBRATION.table(rows, notes, model=model.value)])


@lru_cache(maxsize=4_000)
def _implied(worded: Path, solve: Callable[..., float], *arguments: Any) -> float | CellError:
    """The solution, or why there is none. That reason is cached in the language `worded`."""
    return attempt(solve, *arguments)
