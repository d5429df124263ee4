"""A scorecard, a logit or a boosted table as look-up tables, and the plain formulas that read them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.grading.models import Prepared
from ratingdesk_engine.grading.preparation import RatioRule
from ratingdesk_engine.grading.sample import Ratios
from ratingdesk_engine.scoring.bins import Bins, BinTable
from ratingdesk_udfs.functions.grading.bin_tables import band_labels, bin_labels
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_udfs.reading.sheet import column_letters

MODEL_SHEET = "Model"
_LARGEST = "1E+300"  # stands for infinity, which a cell cannot hold


@dataclass
class Lookups:
    """The rows of the sheet that holds the model, as they are added."""

    rows: Grid = field(default_factory=list)
    headers: list[int] = field(default_factory=list)

    def add(self, header: Sequence[Any], rows: Sequence[Sequence[Any]]) -> Callable[..., str]:
        """Add a table. The result gives the address of one of its columns, or of some of its rows."""
        self.headers.append(len(self.rows) + 1)
        top = len(self.rows) + 3
        self.rows += [[], list(header), *map(list, rows)]

        def address(column: int, start: int = 0, stop: int = len(rows), width: int = 1) -> str:
            first = f"{MODEL_SHEET}!${column_letters(column)}${top + start}"
            last = f"${column_letters(column + width - 1)}${top + stop - 1}"
            return first if stop - start == 1 == width else f"{first}:{last}"

        return address


@dataclass(frozen=True)
class Term:
    """How the value of one ratio becomes its effect, by way of its row in the ratio's table."""

    name: str
    row: str
    """A formula, in which `{value}` stands for the address of the value."""
    effect: str
    """A formula of `{value}`, and of `{at}`, the address of the row."""
    other_row: int | None = None
    """Of a category: the row of any label that the model did not learn."""
    bands: str = ""


def value_formula(cell: str, gaps: str, *, is_category: bool) -> str:
    """A cell as the model reads it: empty text for a gap, and #N/A for stray text among amounts."""
    text = f'LOWER(TRIM({cell}&""))'
    is_gap = f'OR({text}="",SUMPRODUCT(--({gaps}={text}))>0)'
    if is_category:
        return f'IF({is_gap},"",{text})'
    infinity = f'IF({text}="inf",{_LARGEST},IF({text}="-inf",-{_LARGEST},NA()))'
    return f'IF(ISNUMBER({cell}),{cell},IF({is_gap},"",{infinity}))'


def table_terms(table: BinTable, lookups: Lookups, points: Sequence[Floats] | None) -> list[Term]:
    terms = []
    for at, (bins, effects) in enumerate(zip(table.bins, table.effects, strict=True)):
        more: dict[str, Any] = {}
        if points is not None:
            more["Points"] = points[at].tolist()
        if bins.name in table.bands:
            more["Band"] = (table.bands[bins.name] + 1).tolist()
        terms.append(_binned_term(bins, effects, more, lookups))
    return terms


def _binned_term(bins: Bins, effects: Floats, more: dict[str, Any], lookups: Lookups) -> Term:
    starts = (
        [None, *bins.cuts.tolist(), *bins.codes, None]
        if bins.groups is None
        else [None] * bins.size
    )
    rows = zip(bin_labels(bins), starts, effects.tolist(), *more.values(), strict=True)
    address = lookups.add((bins.name, "From", "Effect", *more), list(rows))
    bands = address(2 + len(more)) if "Band" in more else ""
    effect = f"INDEX({address(2)},{{at}})"
    if bins.groups is None:
        row = _row_of_amount(address, bins.ordinary, len(bins.codes))
        return Term(bins.name, row, effect, bands=bands)
    members = [[label, at] for at, group in enumerate(bins.groups, 1) for label in group]
    labels = lookups.add((f"{bins.name}: categories", "Row"), members or [["(none)", 0]])
    found = f"SUMPRODUCT((LOWER({labels(0)})={{value}})*{labels(1)})"
    row = f'IF({{value}}="",{bins.missing + 1},IF({found}=0,{bins.size},{found}))'
    return Term(bins.name, row, effect, bins.size, bands)


def _row_of_amount(address: Callable[..., str], ranges: int, codes: int) -> str:
    formula = f"1+SUMPRODUCT(--({address(1, 1, ranges)}<={{value}}))" if ranges > 1 else "1"
    for at in range(ranges, ranges + codes):
        formula = f"IF({{value}}={address(1, at, at + 1)},{at + 1},{formula})"
    return f'IF({{value}}="",{ranges + codes + 1},{formula})'


def pair_formulas(
    table: BinTable, terms: Sequence[Term], rows: Sequence[str], lookups: Lookups
) -> dict[tuple[str, str], str]:
    """The effect of each pair of ratios. `rows` has the address of each term's row."""
    bins = {each.name: each for each in table.bins}
    band = {term.name: f"INDEX({term.bands},{row})" for term, row in zip(terms, rows, strict=True)}
    formulas = {}
    for pair in table.pairs:
        names = pair.first, pair.second
        down, across = (band_labels(bins[name], table.bands[name]) for name in names)
        cells = [[label, *row] for label, row in zip(down, pair.grid.tolist(), strict=True)]
        grid = lookups.add((" \\ ".join(names), *across), cells)(1, width=len(across))
        first, second = band[pair.first], band[pair.second]
        formulas[names] = f"IF({first}*{second}=0,0,INDEX({grid},{first},{second}))"
    return formulas


def _effects_at(
    scorer: Prepared, rule: RatioRule, values: Sequence[float], labels: Sequence[str] = ()
) -> Floats:
    """What one ratio adds at each of these values, which for a category are positions in `labels`."""
    categories = dict.fromkeys(scorer.categorical, ("",)) | {rule.name: tuple(labels)}
    probes = np.zeros((len(scorer.inputs), len(values)))
    probes[at := scorer.inputs.index(rule.name)] = values
    return scorer.contributions(Ratios(scorer.inputs, probes, categories))[at]


def logit_term(scorer: Prepared, rule: RatioRule, lookups: Lookups) -> Term:
    """One ratio's effect on the log-odds, against a typical firm.

    It is linear between the ratio's stored percentiles, so a table of those points is exact.
    """
    if rule.shares is not None:
        labels = list(rule.shares)
        effects = _effects_at(
            scorer, rule, [*range(len(labels)), np.nan, len(labels)], [*labels, ""]
        )
        bins = Bins(rule.name, groups=tuple((label,) for label in labels))
        return _binned_term(bins, effects, {}, lookups)
    is_raw = not rule.knots.size
    knots = np.zeros(1) if is_raw else np.unique(rule.knots)
    *effects, at_one = _effects_at(scorer, rule, [*knots, *rule.codes, np.nan, 1.0]).tolist()
    slopes = (
        [at_one - effects[0]] if is_raw else [*np.diff(effects[: len(knots)]) / np.diff(knots), 0]
    )
    holds = ["any amount"] if is_raw else ["from this percentile on"] * len(knots)
    holds += [*(f"code {code:.12g}" for code in rule.codes), "missing"]
    starts, slopes = [*knots.tolist(), *rule.codes, None], slopes + [0] * (len(rule.codes) + 1)
    effects[-1] = "no stand-in" if np.isnan(effects[-1]) else effects[-1]
    address = lookups.add(
        (rule.name, "From", "Effect", "Slope"),
        list(zip(holds, starts, effects, slopes, strict=True)),
    )
    beyond = f"{{value}}-INDEX({address(1)},{{at}})"
    beyond = f"IF(ABS({{value}})<{_LARGEST},{beyond},NA())" if is_raw else f"MAX({beyond},0)"
    slope = f"IF({{at}}>{len(knots)},0,INDEX({address(3)},{{at}})*{beyond})"
    effect = f"INDEX({address(2)},{{at}})+{slope}"
    return Term(rule.name, _row_of_amount(address, len(knots), len(rule.codes)), effect)
