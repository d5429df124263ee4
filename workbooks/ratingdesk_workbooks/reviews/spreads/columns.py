"""The columns, axes and lines that several of the spread review's tables and charts share."""

from ratingdesk_engine.structural.pricing import THESIS_MODELS
from ratingdesk_workbooks.report.charts import Axis, Series
from ratingdesk_workbooks.report.columns import LABEL, RATE, TEXT, Column, Style, columns

FIRM_ROWS = 500
"""The firms that a template has room for."""
FIRM_MATURITIES = (1, 2, 3, 5, 7, 10)
MODEL_NAMES = tuple(model.value for model in THESIS_MODELS)

FIRM, RATING, SAMPLE = Column("Firm", TEXT), Column("Rating", LABEL), Column("Sample", TEXT)
MARKET = Column("Market", RATE)
RATING_GAP = Column("Implied rating", LABEL), Column("Notch gap", Style("+0;-0;0"))
BY_MODEL = columns(RATE, *MODEL_NAMES)
BY_MATURITY = columns(RATE, "1 year", *(f"{years} years" for years in FIRM_MATURITIES[1:]))
SPREAD_AXIS = Axis("Spread", "0.0%", low=0)


def model_lines(x: str) -> list[Series]:
    """A line for each model. The two variants are dashed and last: each often lies on its twin."""
    variants = [Series(x, key, "dashed line") for key in ("ls_original", "cdg_constant_rate")]
    return [*(Series(x, key) for key in ("merton", "ls", "cdg")), *variants]
