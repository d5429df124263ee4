"""The text of `__init__.pyi`, from which editors and type checkers learn the generated names."""

import typing
from typing import Any

from ratingdesk._functions import BY_ROW, plain_default
from ratingdesk._names import CLASSES, REVIEWS
from ratingdesk._reviews import review_keywords
from ratingdesk_udfs.kinds.blocks import BlockKind
from ratingdesk_udfs.kinds.scalars import Choice, Day, Number, ScalarKind, YesOrNo
from ratingdesk_udfs.registry import Argument, Kind, WorksheetFunction, worksheet_functions
from ratingdesk_workbooks.reviews import TEMPLATES, load_template

_OPENING = """\
# Generated from the declarations of the functions and reviews. Do not edit.
from collections.abc import Iterable, Mapping
from datetime import date
from os import PathLike
from typing import Any, Literal, TypeAlias, overload

from pandas import DataFrame, Series

{classes}

__version__: str

_Column: TypeAlias = Iterable[Any] | float
_Block: TypeAlias = DataFrame | Mapping[Any, Any] | Iterable[Any] | float
_Data: TypeAlias = DataFrame | Series[Any] | Mapping[str, DataFrame] | str | PathLike[str]
"""
_OPTIONS = {
    "columns": "Mapping[str, str | int]",
    "units": "Mapping[str, str]",
    "days_from": "int",
    "previous": "str | PathLike[str]",
}


def stub_text() -> str:
    classes = sorted(f"from {module} import {name} as {name}" for name, module in CLASSES.items())
    forms = {name.lower(): _function_forms(each) for name, each in worksheet_functions().items()}
    for name in REVIEWS:
        forms.setdefault(name, []).append(_review_form(name))
    parts = [_OPENING.format(classes="\n".join(classes))]
    for name, each in sorted(forms.items()):
        for parameters, result, summary in each:
            decorator = "@overload\n" if len(each) > 1 else ""
            parts.append(
                f"{decorator}def {name}({', '.join(parameters)}) -> {result}:\n    {summary!r}\n"
            )
    return "\n".join(parts)


def _function_forms(function: WorksheetFunction) -> list[tuple[list[str], str, str]]:
    """A second form takes several values for the arguments that are one number or word."""

    def parameter(each: Argument, several: bool) -> str:
        kind = _type_of(each.kind)
        kind += " | Iterable[Any]" if several and isinstance(each.kind, ScalarKind) else ""
        return f"{each.name}: {kind}" if each.required else _optional(each.name, kind, each.default)

    def form(result: str, several: bool = False) -> tuple[list[str], str, str]:
        return (
            [parameter(each, several) for each in function.arguments],
            result,
            function.doc.summary,
        )

    if function.returns_table or function.columns:
        return [
            form(
                "Any" if function.name in BY_ROW else "DataFrame",
                several=not function.returns_table,
            )
        ]
    result = function.implementation.__annotations__["return"]
    single = form(" | ".join(each.__name__ for each in typing.get_args(result) or [result]))
    has_scalars = any(isinstance(each.kind, ScalarKind) for each in function.arguments)
    return [single, form("Any", several=True)] if has_scalars else [single]


def _review_form(name: str) -> tuple[list[str], str, str]:
    template = load_template(REVIEWS[name])
    kinds = _OPTIONS | dict.fromkeys(template.further_tables, "_Data")
    for each in template.policy.settings:
        kind = _type_of(each.kind)
        kinds[each.name] = "str | float | Iterable[Any]" if kind == "str | float" else kind
    keywords = [
        _optional(keyword, kinds.get(keyword, "str"), default)
        for keyword, (default, _) in review_keywords(template).items()
    ]
    return ["data: _Data", "*", *keywords], "Report", TEMPLATES[template.name].purpose


def _optional(name: str, kind: str, default: Any) -> str:
    return f"{name}: {kind} | None = {plain_default(default)!r}"


def _type_of(kind: Kind) -> str:
    if isinstance(kind, Choice):
        return f"Literal[{', '.join(map(repr, kind.words))}]"
    if isinstance(kind, ScalarKind):
        by_class = {Number: "float", Day: "date | str | int", YesOrNo: "bool"}
        return next(
            (text for cls, text in by_class.items() if isinstance(kind, cls)), "str | float"
        )
    return "_Block" if isinstance(kind, BlockKind) else "_Column"
