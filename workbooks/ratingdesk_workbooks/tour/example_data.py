"""The tour's simulated data. `random` draws the same numbers from a seed in every release."""

import math
import random
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from statistics import NormalDist

from ratingdesk_udfs.reading.dates import EPOCH, SERIAL_OF_EPOCH
from ratingdesk_udfs.reading.ranges import Grid

_NORMAL = NormalDist()
_PDS = {"A": 0.002, "BBB": 0.008, "BB": 0.025, "B": 0.07, "CCC": 0.2}
_RATINGS = list(_PDS)
_CORRELATION = 0.08
# A made-up economy, from 2009 to 2023: a positive index is a good year.
_CYCLE = (-1.9, -0.2, 0.7, 0.1, 0.6, 1.1, 0.2, -0.8, 0.9, 1.2, 0.3, -1.6, 0.8, 0.2, -0.6)
_YEARS = dict(enumerate(_CYCLE, start=2009))


@dataclass(frozen=True)
class DataTable:
    """A table with its headings. Tables of one sheet stand side by side."""

    sheet: str
    cells: Grid
    names: Mapping[str, tuple[int, int]]
    """The named ranges in it, each with its first and last column."""


def data_tables() -> list[DataTable]:
    def each(*names: str) -> dict[str, tuple[int, int]]:
        return {name: (column, column) for column, name in enumerate(names) if name}

    firms = _firms()
    return [
        DataTable(
            "Obligors",
            _obligors(),
            each("years", "grades", "pds", "score", "challenger", "defaults"),
        ),
        DataTable("History", _history(), each("ids", "dates", "ratings")),
        DataTable(
            "Economy",
            _counts(),
            each("count_years", "count_grades", "count_obligors", "count_defaults"),
        ),
        DataTable(
            "Economy",
            _economy(),
            {"economy_years": (0, 0), "macro": (0, 1), "default_rate": (2, 2)},
        ),
        DataTable("Economy", _SCENARIOS, {"scenarios": (0, 3)}),
        DataTable(
            "Firms", firms, {"ratios": (0, 3), "ratios_and_industry": (0, 4), "failed": (5, 5)}
        ),
        DataTable("Firms", [row[:-1] for row in firms[:5]], {"new_firms": (0, 4)}),
        DataTable("Market", _issuers(), {"issuers": (0, 5)}),
        DataTable("Market", _equity(), {"equity": (0, 2)}),
        DataTable("Market", _DEBT, {"debt": (0, 2)}),
    ]


def _serial(day: date) -> int:
    return (day - EPOCH).days + SERIAL_OF_EPOCH


_SCENARIOS: Grid = [
    ["Scenario", "Weight", "Year", "Z"],
    ["Good", 0.25, 1, 1],
    ["Good", 0.25, 2, 0.5],
    ["Base", 0.5, 1, 0],
    ["Base", 0.5, 2, 0],
    ["Bad", 0.25, 1, -2],
    ["Bad", 0.25, 2, -1],
]
_DEBT: Grid = [
    ["Date", "Alder", "Birch"],
    [_serial(date(2021, 12, 31)), 400, 700],
    [_serial(date(2022, 12, 31)), 420, 760],
    [_serial(date(2023, 6, 30)), 410, 800],
]


def _logistic(value: float) -> float:
    return 1 / (1 + math.exp(-value))


def _pd_in(year: int, pd: float) -> float:
    shifted = _NORMAL.inv_cdf(pd) - math.sqrt(_CORRELATION) * _YEARS[year]
    return _NORMAL.cdf(shifted / math.sqrt(1 - _CORRELATION))


def _obligors() -> Grid:
    """The challenger sees an obligor's risk more sharply than the score does."""
    draw = random.Random(1)
    rows: Grid = [["Year", "Grade", "PD", "Score", "Challenger", "Default"]]
    for year in (2021, 2022, 2023):
        for _ in range(600):
            risk = draw.gauss(0.1 * (year - 2022), 1)
            score, challenger = risk + draw.gauss(0, 0.7), risk + draw.gauss(0, 0.3)
            grade = min(max(round(3.5 + 1.1 * score), 1), 6)
            pd = (0.004, 0.01, 0.025, 0.06, 0.12, 0.2)[grade - 1]
            defaulted = int(draw.random() < _logistic(1.4 * risk - 3.4))
            rows.append(
                [
                    year,
                    grade,
                    pd,
                    round(50 + 10 * score, 1),
                    round(50 + 10 * challenger, 1),
                    defaulted,
                ]
            )
    return rows


def _history() -> Grid:
    draw = random.Random(2)
    rows: Grid = [["ID", "Date", "Rating"]]
    for number in range(1, 601):
        name, first = f"SIM-{number:03}", draw.choice([2013, 2013, 2015, 2017, 2019])
        grade = draw.choice([0, 0, 1, 1, 1, 2, 2, 3, 3, 4])
        rows.append([name, _serial(date(first, 12, 31)), _RATINGS[grade]])
        for year in range(first + 1, 2024):
            day = _serial(date(year, draw.randint(1, 12), draw.randint(1, 28)))
            chance, pd = draw.random(), _pd_in(year, _PDS[_RATINGS[grade]])
            if chance < pd + 0.03:
                rows.append([name, day, "D" if chance < pd else "NR"])
                break
            moved = min(max(grade + round(draw.gauss(-0.08 * _YEARS[year], 0.42)), 0), 4)
            if moved != grade or year == 2023:
                grade = moved
                rows.append(
                    [name, _serial(date(2023, 12, 31)) if year == 2023 else day, _RATINGS[grade]]
                )
    return rows


def _counts() -> Grid:
    draw = random.Random(3)
    rows: Grid = [["Year", "Grade", "Obligors", "Defaults"]]
    for year in _YEARS:
        for (grade, pd), obligors in zip(_PDS.items(), (500, 700, 450, 250, 60), strict=True):
            chance = _pd_in(year, pd)
            rows.append(
                [year, grade, obligors, sum(draw.random() < chance for _ in range(obligors))]
            )
    return rows


def _economy() -> Grid:
    draw = random.Random(4)
    rows = [
        [year, round(0.02 + 0.015 * index + draw.gauss(0, 0.006), 3), round(_pd_in(year, 0.025), 4)]
        for year, index in _YEARS.items()
    ]
    return [["Year", "GDP growth", "Default rate"], *rows]


def _firms() -> Grid:
    draw = random.Random(5)
    industries = {"Building": 0.7, "Manufacturing": 0.0, "Services": -0.4}
    rows: Grid = [
        ["Leverage", "Return on assets", "Current ratio", "Growth", "Industry", "Default"]
    ]
    for _ in range(1200):
        debt, profit, cash, growth = (draw.gauss(0, 1) for _ in range(4))
        industry = draw.choice(list(industries))
        risk = 0.9 * debt - 0.8 * profit - 0.5 * cash + industries[industry] - 2.9
        ratios = (
            _logistic(0.7 * debt),
            0.04 + 0.05 * profit,
            1.4 * math.exp(0.35 * cash),
            0.05 + 0.12 * growth,
        )
        rows.append(
            [*(round(ratio, 3) for ratio in ratios), industry, int(draw.random() < _logistic(risk))]
        )
    return rows


def _issuers() -> Grid:
    draw = random.Random(6)
    rows: Grid = [["Firm", "Leverage", "Asset vol", "Target leverage", "Rating", "Market spread"]]
    for number, name in enumerate(("Alder", "Birch", "Cedar", "Elm", "Hazel", "Larch")):
        leverage, vol = round(0.42 + 0.05 * number, 2), round(draw.uniform(0.19, 0.24), 2)
        spread = round(0.006 * 1.45**number, 4)
        rows.append([name, leverage, vol, 0.5, _RATINGS[number // 2], spread])
    return rows


def _equity() -> Grid:
    """The market value of two firms' shares on each working day of two years."""
    draw, values = random.Random(7), [600.0, 500.0]
    rows: Grid = [["Date", "Alder", "Birch"]]
    for day in (date(2022, 1, 3) + timedelta(days) for days in range(726)):
        if day.weekday() < 5:
            moves = draw.gauss(0.0003, 0.018), draw.gauss(-0.001, 0.03)
            values = [value * math.exp(move) for value, move in zip(values, moves, strict=True)]
            rows.append([_serial(day), *(round(value, 2) for value in values)])
    return rows
