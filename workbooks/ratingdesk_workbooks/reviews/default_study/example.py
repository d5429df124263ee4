"""The study's example: a simulated history, the macro series behind its cycle, and scenarios."""

import numpy as np

from ratingdesk_udfs.reading.dates import SERIAL_OF_EPOCH
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_workbooks.reviews.common import SIMULATED_PREFIX
from ratingdesk_workbooks.reviews.default_study.simulation import GRADES, simulate

GROWTH = "GDP growth"
_LAST_YEAR = 2024
_Z = (0.2, 0.9, 1.2, 0.3, -1.7, -1.9, -0.2, 0.6, 1.0, 0.8, 0.1, -1.5, -0.4, 0.7, -0.1)
_GROWTH = (2.9, 3.3, 4.1, 2.2, 0.4, -0.9, 2.8, 3.0, 3.4, 3.8, 2.3, -0.3, 2.4, 3.1, 2.0)
_SCENARIOS = {
    "Base": (0.5, (2.2, 2.3, 2.4)),
    "Upside": (0.2, (3.6, 3.4, 2.8)),
    "Downside": (0.3, (-0.8, 0.4, 1.8)),
}


def simulated_history() -> Grid:
    made = simulate(700, np.array(_Z), 0.04, 0.04, seed=16, last_year=_LAST_YEAR)
    symbols = np.array([*GRADES, "D", "NR", "Paid off"])[made.states + made.paid_off]
    names = [f"{SIMULATED_PREFIX}{number + 1:04}" for number in range(made.ids.max() + 2)]
    serials = (made.days + SERIAL_OF_EPOCH).tolist()
    order = np.lexsort((made.days, made.ids))
    rows: Grid = [[names[made.ids[at]], serials[at], str(symbols[at])] for at in order]
    # A rating on the last day shows that the last year is whole.
    return [*rows, [names[-1], int(made.edges[-1]) + SERIAL_OF_EPOCH, GRADES[3]]]


def simulated_macro() -> Grid:
    return [[year, growth] for year, growth in enumerate(_GROWTH, _LAST_YEAR + 1 - len(_GROWTH))]


def simulated_scenarios() -> Grid:
    return [
        [name, weight, year, growth]
        for name, (weight, path) in _SCENARIOS.items()
        for year, growth in enumerate(path, _LAST_YEAR + 1)
    ]
