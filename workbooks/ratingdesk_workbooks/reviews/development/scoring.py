"""The scoring workbook: a model as plain formulas, which any spreadsheet calculates without us."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ratingdesk_engine.development.shadow import ShadowModel
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.cutoffs import highest_scores
from ratingdesk_engine.grading.grade_pds import MASTER_SCALE, highest_pds
from ratingdesk_engine.grading.logit import Logit
from ratingdesk_engine.grading.models import Prepared, SingleModel
from ratingdesk_engine.messages import say
from ratingdesk_engine.scoring.bins import BinTable
from ratingdesk_udfs import remedies
from ratingdesk_udfs.functions.grading.model_format import FIRST_CELL
from ratingdesk_udfs.functions.grading.model_reading import ModelTable, read_model
from ratingdesk_udfs.functions.grading.rating import rate_firms
from ratingdesk_udfs.functions.grading.ratios import is_no_label
from ratingdesk_udfs.reading.ranges import Grid, transposed
from ratingdesk_udfs.reading.sheet import column_letters
from ratingdesk_udfs.reading.values import GAP_WORDS, error_code, is_blank
from ratingdesk_udfs.reading.vocabulary import Field
from ratingdesk_workbooks.batch.saving import check_destination, free_path, save
from ratingdesk_workbooks.files import find_table, read_book
from ratingdesk_workbooks.render.xlsx.canvas import (
    HEADER,
    INPUT_TAB,
    NAVY,
    Canvas,
    Worksheet,
    write_cell,
)
from ratingdesk_workbooks.report.columns import (
    COUNT,
    FOUR_DECIMALS,
    LABEL,
    PLAIN,
    SENTENCE,
    TEXT,
    TWO_DECIMALS,
    Style,
)
from ratingdesk_workbooks.reviews.development.columns import IDENTIFIERS
from ratingdesk_workbooks.reviews.development.firms import firm_labels
from ratingdesk_workbooks.reviews.development.scoring_formulas import (
    MODEL_SHEET,
    Lookups,
    Term,
    logit_term,
    pair_formulas,
    table_terms,
    value_formula,
)

FEWEST_ROWS, MOST_FORMULAS = 100, 3_000_000
_FIRMS = "Firms!$A:$NZ"
_FIRM_COLUMN = "Firm", TEXT, f'INDEX({_FIRMS},ROW(),1)&""'


def write_scoring_workbook(
    model_file: Path,
    output: Path,
    *,
    firms: Path | None = None,
    overwrite: bool = False,
    renumber: bool = False,
) -> Path:
    """Write the model in a report, or in any file with a model table, with these firms in it.

    With `renumber`, an `output` that is taken gets the next free number.
    """
    inputs = [model_file, firms] if firms else [model_file]
    check_destination(free_path(output) if renumber else output, overwrite, inputs)
    stored = _model_in(model_file)
    data = scoring_bytes(stored, _firms_in(firms, stored) if firms else [])
    return save(data, output, overwrite=overwrite, renumber=renumber)


def _model_in(path: Path) -> ModelTable:
    book = read_book(path)
    for name in sorted(book.sheets, key=lambda name: name != MODEL_SHEET):
        if any(FIRST_CELL in row for row in book.sheets[name].rows(slice(0, 20))):
            return read_model(book.place(name), book.sheet(name).grid())
    raise InputError(say("development.scoring.no_model", file=path.name))


def _firms_in(path: Path, stored: ModelTable) -> Grid:
    """Each firm's name and ratios, read as the add-in reads them. A faulty cell stays as it is."""
    inputs = _scorer(stored).inputs
    table = find_table(read_book(path), (*IDENTIFIERS, Field(inputs[0], required=False)))
    rated, columns = rate_firms(stored, table), []
    for name, values in zip(inputs, rated.ratios.values.tolist(), strict=True):
        raw, labels = table.cells[table.headings_called(name)[0]], rated.ratios.categories.get(name)
        columns.append(
            [_cell(value, cell, labels) for value, cell in zip(values, raw, strict=True)]
        )
    names = [
        label or f"Row {row}"
        for label, row in zip(firm_labels(table), table.row_numbers, strict=True)
    ]
    return transposed([names, *columns])


def _cell(value: float, raw: Any, labels: Sequence[str] | None) -> Any:
    if np.isnan(value):
        return None if is_blank(raw) else error_code(raw) or str(raw)
    return labels[int(value)] if labels else value if np.isfinite(value) else str(value)


def _scorer(stored: ModelTable) -> BinTable | Prepared:
    scorer = stored.model.scorer if isinstance(stored.model, SingleModel | ShadowModel) else None
    if isinstance(scorer, BinTable) or (
        isinstance(scorer, Prepared) and isinstance(scorer.predictor, Logit)
    ):
        if not scorer.inputs:
            raise InputError(say("development.scoring.no_ratio"))
        return scorer
    raise InputError(say("development.scoring.other_kind", kind=stored.kind))


def scoring_bytes(stored: ModelTable, firms: Grid) -> bytes:
    """The workbook of a model. Each row of `firms` is a name and then the model's ratios in order."""
    scorer, rows = _scorer(stored), max(len(firms), FEWEST_ROWS)
    if rows * 3 * len(scorer.inputs) > MOST_FORMULAS:
        sizes, remedy = (
            {"firms": rows, "most": MOST_FORMULAS},
            remedies.use_table("new_firms", "FILE"),
        )
        raise InputError(say("development.scoring.too_many", remedy=remedy, **sizes))
    lookups = Lookups()
    ratings, working = _formulas(stored, scorer, lookups)
    canvas = Canvas(say("development.scoring.title", kind=stored.kind))
    score = "notch" if isinstance(stored.model, ShadowModel) else "log_odds"
    topics = "paste", "rows", "gaps", f"sum_is_{score}", "no_add_in"
    blanks = {"rows": rows, "check": stored.check}
    _write_guide(canvas, [say(f"development.scoring.guide.{each}", **blanks) for each in topics])
    sheet = _table_sheet(canvas, "Firms", ["Firm", *scorer.inputs])
    sheet.set_tab_color(INPUT_TAB)
    for row, cells in enumerate(firms, start=1):
        for column, cell in enumerate(cells):
            write_cell(sheet, row, column, cell, canvas.format())
    for name, columns in (("Ratings", ratings), ("Working", working)):
        sheet = _table_sheet(canvas, name, [heading for heading, _, _ in columns])
        for column, (_, style, formula) in enumerate(columns):
            look = canvas.format(style)
            for row in range(2, rows + 2):
                # Without a stored value, Calc calculates the formula on opening, as Excel does.
                text = f'=IF(COUNTA(INDEX({_FIRMS},ROW(),0))=0,"",{formula.replace("{row}", str(row))})'
                sheet.write_formula(row - 1, column, text, look, "")
    _write_lookups(canvas, lookups)
    return canvas.finish()


Columns = list[tuple[str, Style, str]]
"""Each column's heading, style and formula, in which `{row}` stands for the row's number."""


def _formulas(
    stored: ModelTable, scorer: BinTable | Prepared, lookups: Lookups
) -> tuple[Columns, Columns]:
    """The columns of the sheets Ratings and Working. Their tables are added to `lookups`."""
    model, scaling = stored.model, stored.scaling
    shift = model.shift if isinstance(model, SingleModel) else 0.0
    intercept = scorer.intercept if isinstance(scorer, BinTable) else _typical_log_odds(scorer)
    constants = lookups.add(
        ("Constant", "Value"), [["Intercept", intercept], ["Shift to the population", shift]]
    )
    count = len(scorer.inputs)
    values, rows = _cells(0, count), _cells(count, count)
    if isinstance(scorer, BinTable):
        terms = table_terms(scorer, lookups, scaling.bin_points(scorer, shift) if scaling else None)
        pairs = pair_formulas(scorer, terms, rows, lookups)
    else:
        terms, pairs = [logit_term(scorer, rule, lookups) for rule in scorer.preparation.rules], {}
    working = _working(terms, values, rows, lookups)
    working += [(f"{a} × {b}: effect", FOUR_DECIMALS, pair) for (a, b), pair in pairs.items()]
    effects = _cells(2 * count, count + len(pairs))
    # Unlike SUM, a product does not pass over text, and so shows a ratio that has no stand-in.
    total = f"SUM({constants(1)})+SUMPRODUCT(Working!{effects[0]}:{effects[-1]}*1)"
    missing = f'SUMPRODUCT(--(Working!{values[0]}:{values[-1]}=""))'
    total = f"IF({missing}={count},NA(),{total})" if count > 1 else total
    if isinstance(model, SingleModel):
        cutoffs = model.cutoffs
        uppers = highest_pds(MASTER_SCALE) if cutoffs is None else highest_scores(cutoffs)
        scores = [("PD", Style("0.000%"), "1/(1+EXP(-D{row}))"), ("Log-odds", FOUR_DECIMALS, total)]
    else:
        assert isinstance(model, ShadowModel)
        uppers, scores = (
            np.arange(1.5, model.notches, dtype=np.float64),
            [("Notch", TWO_DECIMALS, total)],
        )
    ratings: Columns = [_FIRM_COLUMN, ("Grade", LABEL, _grade(stored, uppers, lookups)), *scores]
    if scaling:
        scale = lookups.add(
            ("Points", "Value"), [["Offset", scaling.offset], ["Factor", scaling.factor]]
        )
        ratings.append(("Points", Style("0.0"), f"{scale(1, 0, 1)}-{scale(1, 1, 2)}*D{{row}}"))
    ratings.append(("Missing ratios", COUNT, missing))
    if new := [
        f"(Working!{row}={t.other_row})" for t, row in zip(terms, rows, strict=True) if t.other_row
    ]:
        ratings.append(("New categories", COUNT, "+".join(["0", *new])))
    return ratings, working


def _typical_log_odds(scorer: Prepared) -> float:
    return float(scorer.predictor.log_odds(scorer.preparation.typical_terms())[0])


def _cells(start: int, count: int) -> list[str]:
    """The addresses of so many cells in a row of Working, counted from the one after the name."""
    return [f"{column_letters(1 + start + at)}{{row}}" for at in range(count)]


def _grade(stored: ModelTable, uppers: Any, lookups: Lookups) -> str:
    labels = stored.labels or range(1, len(uppers) + 2)
    scale = lookups.add(
        ("Grade", "Up to"), list(zip(labels, [*uppers.tolist(), None], strict=True))
    )
    if not len(uppers):
        return scale(0)
    return f"INDEX({scale(0)},1+SUMPRODUCT(--({scale(1, 0, len(uppers))}<C{{row}})))"


def _working(
    terms: Sequence[Term], values: Sequence[str], rows: Sequence[str], lookups: Lookups
) -> Columns:
    """The firm's name, and then all values, all rows and all effects of single ratios."""
    words = sorted(GAP_WORDS, key=lambda word: (not is_no_label(word), word))
    gaps = lookups.add(("Words for a missing value",), [[word] for word in words])
    headings = "Firms!$A$1:$NZ$1"
    top = len(lookups.rows) + 3
    found = [
        [term.name, Formula(f'MATCH(1,(LOWER(TRIM({headings}&""))=LOWER($A{top + at}))*1,0)')]
        for at, term in enumerate(terms)
    ]
    places = lookups.add(("Ratio", "Column in Firms"), found)
    columns: Columns = [_FIRM_COLUMN]
    for at, term in enumerate(terms):
        is_category = term.other_row is not None
        own_gaps = gaps(0, 0, sum(map(is_no_label, words))) if is_category else gaps(0)
        cell = f"INDEX({_FIRMS},ROW(),{places(1, at, at + 1)})"
        columns.append((term.name, PLAIN, value_formula(cell, own_gaps, is_category=is_category)))
    for term, value in zip(terms, values, strict=True):
        columns.append((f"{term.name}: row", COUNT, term.row.format(value=value)))
    for term, value, row in zip(terms, values, rows, strict=True):
        effect = term.effect.format(value=value, at=row)
        columns.append((f"{term.name}: effect", FOUR_DECIMALS, effect))
    return columns


class Formula(str):
    """A cell of the look-up tables that is calculated, unlike a label that merely looks so."""


def _write_guide(canvas: Canvas, lines: Sequence[str]) -> None:
    sheet = canvas.add_sheet("Guide")
    sheet.set_column(0, 0, 95)
    sheet.write_string(0, 0, canvas.title, canvas.format(bold=True, font_size=15, font_color=NAVY))
    for row, line in enumerate(lines, start=1):
        sheet.set_row(row, 36)
        sheet.write_string(row, 0, line, canvas.format(SENTENCE))


def _table_sheet(canvas: Canvas, name: str, headings: Sequence[str]) -> Worksheet:
    sheet = canvas.book.add_worksheet(name)
    sheet.set_column(0, 0, 24)
    sheet.set_column(1, len(headings), 14)
    sheet.set_row(0, 44 if max(map(len, headings)) > 14 else 18)
    sheet.freeze_panes(1, 1)
    for column, heading in enumerate(headings):
        sheet.write_string(0, column, heading, canvas.format(LABEL, **HEADER, text_wrap=True))
    return sheet


def _write_lookups(canvas: Canvas, lookups: Lookups) -> None:
    sheet = canvas.add_sheet(MODEL_SHEET)
    sheet.set_column(0, 0, 44)
    sheet.set_column(1, max(map(len, lookups.rows)), 16)
    for row, cells in enumerate(lookups.rows):
        emphasis = HEADER | {"text_wrap": True} if row in lookups.headers else {}
        for column, cell in enumerate(cells):
            look = canvas.format(PLAIN if column else TEXT, **emphasis)
            if isinstance(cell, Formula):
                sheet.write_array_formula(row, column, row, column, f"{{={cell}}}", look, "")
            else:
                write_cell(sheet, row, column, cell, look)
