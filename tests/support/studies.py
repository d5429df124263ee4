"""Simulated rating data as cells, and its default study."""

import numpy as np

from ratingdesk_workbooks.reviews.default_study.analysis import analyse
from ratingdesk_workbooks.reviews.default_study.simulation import GRADES, simulate
from ratingdesk_workbooks.reviews.default_study.template import TEMPLATE
from support.reports import report_of

Z = np.array([0.3, 1.2, -0.4, -1.9, -0.9, 0.5, 1.3, 0.8, -0.2, -1.1, 0.1, 0.9])
HEADER = ["ID", "Date", "Grade"]


def history(obligors, z=Z, seed=1):
    made = simulate(obligors, z, 0.04, 0.05, seed)
    symbols = np.array([*GRADES, "D", "NR", "Paid off"])[made.states + made.paid_off]
    days = made.days.astype("datetime64[D]").astype(str)
    rows = zip(made.ids.tolist(), days.tolist(), symbols.tolist(), strict=True)
    return [HEADER, *map(list, rows), [-1, "2024-12-31", "A"]]


def counts(*rows):
    return [["Year", "Grade", "Obligors", "Defaults"], *map(list, rows)]


def study(data, macro=None, scenarios=None, **settings):
    grids = {"data": data, "macro": macro, "scenarios": scenarios}
    return report_of(TEMPLATE, analyse, grids, settings)


def statuses(report):
    return {each.check.key: each.status for each in report.findings}


def open_year(events):
    return counts(*((y, g, 900, 9 * g**2 * (y < 2024)) for y in range(2015, 2025) for g in (1, 2)))
