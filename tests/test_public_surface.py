"""What workbooks and scripts rely on, pinned in `public_surface.txt`.

A released line never changes, except to grow by optional arguments or by columns at its end. After
such an addition, or a new line, run `regenerate.py` to rewrite the list.
"""

import inspect
from pathlib import Path

import pandas as pd
import pytest
import typer.main

import ratingdesk
import ratingdesk_udfs
from ratingdesk._names import REVIEWS
from ratingdesk._reviews import OPTIONS
from ratingdesk_addin.cli import app
from ratingdesk_udfs.examples import example_of
from ratingdesk_udfs.plan.questions import QUESTIONS
from ratingdesk_udfs.reading.values import as_text
from ratingdesk_udfs.registry import worksheet_functions
from ratingdesk_workbooks.reviews import TEMPLATES, load_template

PINNED = Path(__file__).with_name("public_surface.txt")


def function_lines():
    for name, function in worksheet_functions().items():
        arguments = [
            each.name if each.required else f"[{each.name}={each.default}]".replace("=None", "")
            for each in function.arguments
        ]
        yield f"function {name}: {', '.join(arguments)}"
        if function.returns_table or function.columns:
            headings = example_of(function).run()[0]
            if isinstance(headings[0], str):
                yield f"columns {name}: {', '.join(filter(None, map(as_text, headings)))}"


def command_lines():
    for name, command in sorted(typer.main.get_command(app).commands.items()):
        yield f"command {name}: {', '.join('/'.join(each.opts) for each in command.params)}".strip()


def template_lines():
    for name in TEMPLATES:
        template = load_template(name)
        yield f"settings {name}: {', '.join(each.name for each in template.policy.settings)}"
        yield f"tables {name}: {', '.join(f'{e.argument} on {e.sheet}' for e in template.inputs)}"
        for chapter in template.chapters:
            yield f"sheet {chapter.name} of {name}:{'' if chapter.optional else ' in every report'}"
            for title, block in chapter.named_blocks.items():
                headings = ", ".join(f"{c.label}..." if c.run else c.label for c in block.columns)
                yield f'table "{title}" of {name}, block "{block.name}": {headings}'
        for check in template.checks:
            yield f"check {check.key} of {name}: {check.name}"


def question_lines():
    return [f"question {key}: {each.about}".strip() for key, each in QUESTIONS.items()]


def python_lines():
    # The functions take the arguments of their formulas, and the reviews their settings and tables.
    for name in ratingdesk.__all__:
        if name.upper() not in worksheet_functions() or name in REVIEWS:
            yield f"python ratingdesk.{name}:"
    yield f"python reviews: data, {', '.join(OPTIONS)}"
    yield f"python Report: {', '.join(name for name in vars(ratingdesk.Report) if name[0] != '_')}"
    report = ratingdesk.review(pd.DataFrame({"Grade": [1, 2], "Obligors": 99, "Defaults": [1, 9]}))
    for name in ("findings", "questions"):
        yield f"python Report.{name}: {', '.join(getattr(report, name).columns)}"
    yield f"python Report.save: {', '.join(inspect.signature(ratingdesk.Report.save).parameters)}"
    yield f"python ratingdesk_udfs: {', '.join(ratingdesk_udfs.__all__)}"
    yield f"python call: {', '.join(inspect.signature(ratingdesk_udfs.call).parameters)}"
    yield f"python CellError: {', '.join(inspect.signature(ratingdesk_udfs.CellError).parameters)}"


def surface():
    parts = function_lines, command_lines, template_lines, question_lines, python_lines
    return [line for part in parts for line in part()]


def broken(pinned, lines):
    """The pinned lines that are gone, changed, or grown by an argument that must be given."""

    def keeps(old, new):
        rest = new.removeprefix(old)
        optional = ", [" if old.startswith("function") else ", "
        return new.startswith(old) and (not rest or old.endswith(":") or rest.startswith(optional))

    return [old for old in pinned if not any(keeps(old, new) for new in lines)]


def pinned_lines():
    return PINNED.read_text(encoding="utf-8").splitlines()


@pytest.mark.slow
def test_the_public_surface_is_the_pinned_one():
    lines = surface()
    assert broken(pinned_lines(), lines) == [], "This would break users' workbooks or scripts."
    assert lines == pinned_lines(), "If the addition is meant to last, run tests/regenerate.py."


def test_only_an_optional_argument_at_the_end_keeps_a_function():
    pinned = ["function F: a, [b=1]"]
    assert not broken(pinned, ["function F: a, [b=1], [c]"])
    for changed in ("a, [b=1], c", "a, [c], [b=1]", "a, [b=2]", "a"):
        assert broken(pinned, [f"function F: {changed}"]) == pinned
