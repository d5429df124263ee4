"""What the analyst expects of each ratio: the end at which its risk lies, and the cuts of its bins."""

from dataclasses import dataclass

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.functions.grading.choices import RatioOption
from ratingdesk_udfs.functions.grading.recipes import parse_direction
from ratingdesk_udfs.reading.ranges import UnreadableCell, read_cell
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.values import as_text, is_blank, tidy
from ratingdesk_udfs.reading.vocabulary import Field
from ratingdesk_workbooks.reviews.development.columns import Kind
from ratingdesk_workbooks.reviews.development.firms import DevelopmentFirms

SIGN_FIELDS = (
    Field("ratio", ("name",)),
    Field("riskier", required=False),
    Field("cuts", required=False),
)


@dataclass(frozen=True)
class Signs:
    options: list[RatioOption]
    unmatched: list[str]
    """The names that are no ratio of the data."""


def read_signs(table: InputTable | None, firms: DevelopmentFirms) -> Signs:
    """Names that are no ratio are kept apart, as one list of signs may serve several samples."""
    if table is None:
        return Signs([], [])
    headings = table.named
    if len(headings) < 2 and any(
        table.cells.is_filled(h) for h in table.cells if h != headings["ratio"]
    ):
        raise table.lacks(say("development.lacks.signs"), "riskier")
    names = table.column(headings["ratio"])
    known = {name.casefold(): name for name in (*firms.ratios.names, *firms.unused)}
    given: dict[tuple[str, str], RatioOption] = {}
    for what, role in (("sign", "riskier"), ("cuts", "cuts")):
        if role not in headings:
            continue
        column = table.column(headings[role])
        for row, cell in enumerate(column.cells):
            place = column.place(row)
            if is_blank(cell) or (
                what == "sign" and read_cell(place, cell, parse_direction) == {"sign": 0}
            ):
                continue
            name = "" if is_blank(names.cells[row]) else tidy(as_text(names.cells[row]))
            if not name:
                raise InputError(say("development.sign_without_ratio", place=names.place(row)))
            name = known.get(name.casefold(), name)
            if (what, name) in given:
                raise names.refuse(row, UnreadableCell("cells.given_twice"))
            given[what, name] = RatioOption(what, name, [cell], place)
    used = firms.ratios.names
    options = sorted(
        (o for o in given.values() if o.ratio in used), key=lambda o: used.index(o.ratio)
    )
    others = (
        name for _, name in given if name not in used and firms.unused.get(name) != Kind.LEFT_OUT
    )
    return Signs(options, list(dict.fromkeys(others)))
