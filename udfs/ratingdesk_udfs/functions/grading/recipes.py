"""From the options that a user gives to the engine's recipe, and back to a record of them."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.development.candidates import Recipe
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.building import Plan
from ratingdesk_engine.grading.cutoffs import bell_shares
from ratingdesk_engine.grading.genetic import GeneticOptions
from ratingdesk_engine.grading.network import NetworkOptions
from ratingdesk_engine.grading.sample import Ratios
from ratingdesk_engine.grading.stepwise import StepwiseOptions
from ratingdesk_engine.messages import say
from ratingdesk_engine.scoring.binning import BinOptions
from ratingdesk_engine.scoring.boosting import BoostOptions
from ratingdesk_engine.scoring.scorecard import Scaling, ScorecardOptions
from ratingdesk_udfs.functions.grading.choices import (
    BY_RATIO,
    COLUMN_OPTIONS,
    Options,
    RatioOption,
    parse_numbers,
    parse_sign,
)
from ratingdesk_udfs.kinds.blocks import Settings
from ratingdesk_udfs.reading.ranges import Grid, read_cell
from ratingdesk_udfs.reading.values import as_text, name_key, suggestion, tidy

_TRENDS = {"rising": 1, "falling": -1}
_TURNS = {"valley": "valley", "bothends": "valley", "peak": "peak", "middle": "peak"}
_TURNS |= {"auto": "auto", "free": "free"}


def plan_from(options: Options, shares: Floats | None = None) -> Plan:
    """The plan that the options describe. One that would have no effect is refused."""
    if "grades" in options:
        if shares is not None and len(shares) != options["grades"]:
            raise InputError(
                say("grading_functions.grades_differ", grades=options["grades"], shares=len(shares))
            )
        shares = bell_shares(options["grades"]) if shares is None else shares
    given = _given(Plan, options)
    given["network"] = NetworkOptions(**_given(NetworkOptions, options))
    given["genetic"] = _switched("genetic", GeneticOptions, options)
    given["stepwise"] = stepwise = _switched("stepwise", StepwiseOptions, options)
    if stepwise and "remove" not in options:
        given["stepwise"] = replace(stepwise, remove=max(stepwise.remove, stepwise.enter))
    return Plan(**given) if shares is None else Plan(**given, shares=shares)


def recipe_from(
    options: Options, ratios: Ratios, shares: Floats | None = None, *, has_own_bins: bool = False
) -> tuple[Recipe, Ratios]:
    """The recipe that the options describe, and the ratios with the special codes that they add.

    Only a scorecard `has_own_bins`, whose trend, cuts or groups an option can set.
    """
    binning = BinOptions(**_given(BinOptions, options))
    signs: dict[str, int] = {}
    by_ratio: dict[str, BinOptions] = {}
    codes, seen = dict(ratios.codes), set()
    for option in options.get(BY_RATIO, ()):
        name = _ratio_named(option, ratios.names)
        change = _read_option(option, name in ratios.categories)
        if (name, *change) in seen:
            raise InputError(
                say(f"grading_functions.given_twice.{option.what}", place=option.place, ratio=name)
            )
        seen.add((name, *change))
        if "sign" in change:
            signs[name] = change["sign"]
        elif "codes" in change:
            codes[name] = change["codes"]
        elif has_own_bins:
            by_ratio[name] = replace(by_ratio.get(name, binning), **change)
        else:
            raise InputError(say("grading_functions.scorecard_only", place=option.place))
    if binning.trend not in ("auto", "free"):
        by_ratio = dict.fromkeys(ratios.categories, replace(binning, trend="auto")) | {
            name: replace(own, trend="auto")
            if name in ratios.categories and own.trend != "free"
            else own
            for name, own in by_ratio.items()
        }
    scaling = Scaling(**_given(Scaling, options))
    scorecard = ScorecardOptions(
        binning, by_ratio, scaling=scaling, **_given(ScorecardOptions, options)
    )
    plan = replace(plan_from(options, shares), signs={n: s for n, s in signs.items() if s})
    recipe = Recipe(plan, scorecard, BoostOptions(**_given(BoostOptions, options)))
    return recipe, replace(ratios, codes=codes)


def _ratio_named(option: RatioOption, names: Sequence[str]) -> str:
    for name in names:
        if name.casefold() == option.ratio.casefold():
            return name
    advice = suggestion(option.ratio, names)
    raise InputError(
        say("grading_functions.not_a_ratio", place=option.place, ratio=option.ratio, advice=advice)
    )


def _read_option(option: RatioOption, is_category: bool) -> dict[str, Any]:
    """The one thing that the option sets: a sign, the codes, or a field of `BinOptions`."""
    change: dict[str, Any]
    if option.what in ("sign", "trend"):
        change = read_cell(option.place, option.cells[0], parse_direction)
    elif is_category and option.what != "codes":
        groups = (group for cell in option.cells for group in as_text(cell).split(";"))
        return {"groups": [[*map(tidy, each.split(" + "))] for each in groups if each.strip()]}
    else:
        numbers = (read_cell(option.place, cell, parse_numbers) for cell in option.cells)
        change = {"codes" if option.what == "codes" else "cuts": sum(numbers, ())}
    if is_category and change not in ({"trend": "free"}, {"trend": "auto"}, {"sign": 0}):
        key = f"grading_functions.category_has_no.{option.what}"
        raise InputError(say(key, place=option.place, ratio=option.ratio))
    return change


def parse_direction(cell: Any) -> dict[str, Any]:
    """A sign, or a trend that is none: the risk may lie at both ends of a ratio, or in the middle."""
    key = name_key(cell)
    if key in _TURNS:
        return {"trend": _TURNS[key]}
    return {"sign": _TRENDS.get(key) or parse_sign(cell)}


def settings_rows(recipe: Recipe, offered: Settings, given: Mapping[str, Any]) -> Grid:
    """The value in force of each option that is `offered`, as rows for the record."""
    plan, scorecard = recipe.plan, recipe.scorecard
    values = vars(plan) | {"grades": len(plan.shares), "min_iv": scorecard.min_iv}
    for part in (plan.network, plan.stepwise, plan.genetic, scorecard.scaling, scorecard.binning):
        values |= vars(part) if part else {}
    values |= vars(recipe.boost) if "pairs" in offered.kinds else {}
    values |= {"stepwise": "yes" if plan.stepwise else "no"}
    values |= {"genetic": "yes" if plan.genetic else "no"}
    values |= {"enforce_signs": "yes" if plan.binding_signs else None}
    values |= {name: given.get(name) for name in COLUMN_OPTIONS}
    if isinstance(values["special_codes"], tuple):
        values["special_codes"] = _numbers_text(values["special_codes"])
    rows: Grid = [[name, values[name]] for name in offered.kinds if values.get(name) is not None]
    if not np.array_equal(plan.shares, bell_shares(len(plan.shares))):
        rows += [[f"Target share {k}", share] for k, share in enumerate(plan.shares, start=1)]
    rows += [[f"Sign of {name}", sign] for name, sign in plan.signs.items()]
    for name, own in scorecard.by_ratio.items() if "pdo" in offered.kinds else ():
        if own.trend != scorecard.binning.trend:
            rows.append([f"Trend of {name}", own.trend])
        if own.cuts is not None:
            rows.append([f"Cuts of {name}", _numbers_text(own.cuts)])
        if own.groups is not None:
            rows.append([f"Groups of {name}", "; ".join(map(" + ".join, own.groups))])
    return rows


def _numbers_text(numbers: Sequence[float]) -> str:
    return "; ".join(map(as_text, numbers))


def _given(record: Any, options: Options) -> dict[str, Any]:
    return {field.name: options[field.name] for field in fields(record) if field.name in options}


def _switched(switch: str, record: Any, options: Options) -> Any:
    given = _given(record, options)
    if given and switch not in options:
        raise InputError(
            say("grading_functions.option_needs_switch", option=next(iter(given)), switch=switch)
        )
    return record(**given) if options.get(switch) else None
