"""The review's example: Lee & Kim's published counts, and a history simulated from their matrices."""

import random
from datetime import date

from ratingdesk_udfs.reading.dates import EPOCH, SERIAL_OF_EPOCH
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_workbooks.published import published
from ratingdesk_workbooks.reviews.common import SIMULATED_PREFIX

_SEED = 2017
_PARENTS, _OBLIGORS = 120, 360
_GRADES = range(2, 10)
_YEARS = range(2011, 2016)
_WITHDRAWAL_RATE = 0.03


def published_counts() -> Grid:
    return [
        [
            *(row["group"].capitalize(), int(row["year"]), int(row["grade"])),
            int(row["non_defaults"]) + int(row["defaults"]),
            *(int(row["defaults"]), float(row["forecast_pd"])),
        ]
        for row in published("lee_kim_grade_counts.csv")
    ]


def simulated_history() -> Grid:
    """All move by their group's matrix. A subsidiary then gets a parent that suits its last grade."""
    draw, counts = random.Random(_SEED), published_counts()
    matrices = {
        (row["table"], int(row["from_grade"])): [float(row[f"to_{grade}"]) for grade in _GRADES]
        for row in published("lee_kim_matrices_pct.csv")
    }
    sizes, defaults = ([sum(r[at] for r in counts if r[2] == g) for g in _GRADES] for at in (3, 4))

    def path(segment: str, grade: int) -> Grid:
        events: Grid = [[_serial(_YEARS[0] - 1, 12, 31), grade]]
        for year in _YEARS:
            chance, at = draw.random(), _GRADES.index(grade)
            if chance < defaults[at] / sizes[at] + _WITHDRAWAL_RATE:
                fate = "NR" if chance < _WITHDRAWAL_RATE else "D"
                return [*events, [_serial(year, 1 + int(12 * draw.random()), 15), fate]]
            (grade,) = draw.choices(_GRADES, matrices[f"{segment.lower()}_transitions", grade])
            if grade != events[-1][1]:
                events.append([_serial(year, 12, 31), grade])
        return events

    rows: Grid = []
    parents: dict[str, int] = {}
    for number, start in enumerate(draw.choices(_GRADES, sizes, k=_OBLIGORS), start=1):
        name = f"{SIMULATED_PREFIX}{number:03}"
        segment = "Parent" if number <= _PARENTS else "Subsidiary"
        events = path(segment, start)
        last = next(grade for _, grade in events[::-1] if grade in _GRADES)
        parent = None
        if segment == "Parent":
            parents[name] = last
        else:
            fits = [
                matrices["parent_to_subsidiary", g][last - _GRADES[0]] for g in parents.values()
            ]
            (parent,) = draw.choices(list(parents), fits)
        rows += [[name, *event, segment, parent] for event in events]
    return rows


def _serial(year: int, month: int, day: int) -> int:
    return (date(year, month, day) - EPOCH).days + SERIAL_OF_EPOCH
