"""The widths of a sheet's columns: wide enough for their cells, and together as wide as a page."""

from collections.abc import Sequence

from ratingdesk_workbooks.render.xlsx.contents import Content
from ratingdesk_workbooks.render.xlsx.page import TOLERANCE, paper_width, span
from ratingdesk_workbooks.render.xlsx.text import cell_width
from ratingdesk_workbooks.report.chapters import Chapter
from ratingdesk_workbooks.report.columns import Style

_WIDEST_LABEL = 48
_ROWS_MEASURED = 2_000
_MOST_STRETCH = 1.5
_LEAST_PROSE = 0.7  # of the declared width of a column of sentences
_LEAST_COUNT, _LEAST_OTHER = 9, 6.5  # in a template, whose cells may grow with the user's data


def fit_columns(chapter: Chapter, tables: Sequence[Content]) -> tuple[list[float], bool]:
    """The widths, and whether the page lies on its side."""
    count = max((content.width for content in tables), default=0)
    declared = [*chapter.widths, *[chapter.widths[-1]] * count][
        : count if count > 1 else len(chapter.widths)
    ]
    least, prose = [0.0] * len(declared), set()
    for content in tables:
        for column, style in enumerate(each.style for each in content.columns):
            least[column] = max(least[column], _least(content, column, style, declared[column]))
            prose |= {column} if style.wrap else set()
    widths = [max(pair) for pair in zip(declared, least, strict=True)]
    landscape = chapter.landscape or span(least) > TOLERANCE * paper_width(False)
    spare = paper_width(landscape) - span(widths)
    if spare < 0:
        slack = sum(widths) - sum(least)
        share = min(-spare / slack, 1) if slack and chapter.printed else 0
        return [w - share * (w - low) for w, low in zip(widths, least, strict=True)], landscape
    if prose:
        return [w + spare / len(prose) * (n in prose) for n, w in enumerate(widths)], landscape
    stretch = 1 + spare / sum(widths)
    return [w * (stretch if stretch <= _MOST_STRETCH else 1.15) for w in widths], landscape


def _least(content: Content, column: int, style: Style, declared: float) -> float:
    if style.wrap:
        return _LEAST_PROSE * declared
    heading, *cells = (row[column] for row in content.cells[:_ROWS_MEASURED])
    words = (len(word) + 1.5 for word in str(heading).split())
    needed = max([4, *words, *(cell_width(cell, style.number) for cell in cells)])
    if content.formula:
        room = (
            _LEAST_COUNT
            if "," in style.number
            else max(_LEAST_OTHER, cell_width(1, style.number) - 1)
        )
        needed = max(needed, declared if style.align == "left" else min(declared, room))
    return min(needed, _WIDEST_LABEL)
