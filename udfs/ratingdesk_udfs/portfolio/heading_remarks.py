"""Headings whose remark says that the column holds something else than its role needs."""

import re

from ratingdesk_udfs.portfolio.rating_rows import RatingRows
from ratingdesk_udfs.portfolio.side_tables import MASTER_SCALE
from ratingdesk_udfs.reading.units import without_remark

_SPAN = re.compile(
    r"(?<![\d.])(\d\d?)[ -]?(?:(y|yrs?|years?|년)|m|mo|mths?|months?|개월)(?![a-z])"
    r"(?! ?(?:past|over|in arrears|연체|이상))"
)
_LONGER = re.compile(
    r"life ?time|cumul|\bcum\b|(?:two|three|five|ten|multi)[ -]year|monthly|quarterly|누적|잔존|생애"
)
_OBSERVED = re.compile(r"reali[sz]ed|observed|actual|empirical|실측|실제|실현|실적")
_FORECAST = re.compile(r"expected|predicted|forecast|estimated|simulated|예상|예측|추정")
_BOUND = re.compile(r"upper|lower|bound|\bmax|\bmin(?:imum)?\b|\bhigh\b|\blow\b|상한|하한")
_CLOSING = re.compile(r"\bend\b|\beo[yp]\b|closing|after default|at default|기말|연말|부도 ?후")
_EARLIER = re.compile(r"previous|prior|\bprev\b|last year|직전|전년")
# A count has few harmless remarks, so any other raises a question.
_OF_A_COUNT = re.compile(
    r"\b(?:n|no|nr|num|number|count|counts|total|all|observed|actual|reali[sz]ed|at|of|the|in|"
    r"start|beginning|opening|boy|bop|during|within|next|per|one|year|years|period|months|y|m|"
    r"incl|including|defaults|obligors|firms|issuers|borrowers|rated|units)\b"
    r"|[개건명사수]|업체|기초|연초|전체|실제|실측|년|[\W\d_]"
)
_DEFAULT_ROLES = ("default", "defaults")


def _other_horizon(text: str) -> bool:
    spans = [int(span[1]) * (12 if span[2] else 1) for span in _SPAN.finditer(text)]
    return any(months != 12 for months in spans) if spans else bool(_LONGER.search(text))


def _remark(heading: str) -> str:
    return heading.removeprefix(without_remark(heading)).casefold()


def _ask(records: RatingRows, key: str, heading: str, *roles: str) -> None:
    if not records.is_settled(*roles):
        records.ask(key, heading, heading=heading)


def _is_no_yearly_forecast(heading: str) -> bool:
    text = heading.casefold().replace("_", " ")
    return _other_horizon(text) or bool(_OBSERVED.search(text) or _BOUND.search(text))


def check_remarks(records: RatingRows) -> None:
    """Ask about PDs, defaults and counts that are headed like `PD (3 years)` or `Defaults (EUR m)`."""
    headings, master = records.headings, records.master
    if _is_no_yearly_forecast(headings.get("pd", "")):
        _ask(records, "portfolio.odd_pd_heading", headings["pd"], "pd")
    if (
        master
        and "pd" not in master.table.chosen
        and _is_no_yearly_forecast(own := master.headings["pd"])
    ):
        records.ask("portfolio.odd_pd_heading", own, MASTER_SCALE, heading=own)
    if headings.keys() & {"obligors", "non_defaults"} and not records.are_frequencies:
        for role in filter(headings.__contains__, ("obligors", "defaults")):
            remark = _remark(headings[role])
            is_legend = role == "defaults" and bool(re.search("[=/]", remark))
            if not is_legend and (_OF_A_COUNT.sub("", remark) or _is_no_count(remark)):
                roles = _DEFAULT_ROLES if role == "defaults" else (role,)
                _ask(records, f"portfolio.odd_count_heading.{role}", headings[role], *roles)
    elif heading := headings.get("defaults"):
        if _FORECAST.search(_remark(heading)):
            _ask(records, "portfolio.forecast_default_heading", heading, *_DEFAULT_ROLES)
        if _other_horizon(_remark(heading)):
            _ask(records, "portfolio.other_default_horizon", heading, *_DEFAULT_ROLES)


def _is_no_count(remark: str) -> bool:
    return _other_horizon(remark) or bool(re.search(r"[$€£¥₩]|(?<!\d)000|\(m\)", remark))


def check_grade_remark(records: RatingRows) -> None:
    """Ask about a grade that is headed as of the year's end. Beside an outcome it must open it."""
    heading = records.headings.get("grade", "")
    remark = _remark(heading)
    if "date" not in records and _CLOSING.search(remark) and not _EARLIER.search(remark):
        _ask(records, "portfolio.closing_grade_heading", heading, "grade")
