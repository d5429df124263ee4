"""The declarations in words: the manual's tables of settings, checks and questions, and `--help`."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ratingdesk_udfs.kinds.scalars import Choice
from ratingdesk_udfs.plan.question import EVERYTHING, Aspect
from ratingdesk_udfs.plan.questions import TOPICS
from ratingdesk_workbooks.report.settings import Setting
from ratingdesk_workbooks.report.template import Template

_MARKED = re.compile(
    r"(<!-- (settings|checks|questions) of (\S+) -->\n).*?(<!-- end -->)", re.DOTALL
)


def manual_pages(folder: Path, templates: Iterable[Template]) -> dict[Path, str]:
    """The pages that hold generated tables, each as it should read.

    A table stands between `<!-- settings of NAME -->`, `<!-- checks of NAME -->` or
    `<!-- questions of TOPIC -->` and `<!-- end -->`, where NAME is the review's command.
    """
    by_name = {template.name: template for template in templates}

    def table(marked: re.Match[str]) -> str:
        start, subject, name, end = marked.groups()
        if subject == "questions":
            return f"{start}\n{_questions_table(name)}\n{end}"
        write = _settings_table if subject == "settings" else _checks_table
        return f"{start}\n{write(by_name[name])}\n{end}"

    texts = {path: path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.md"))}
    return {path: _MARKED.sub(table, text) for path, text in texts.items() if _MARKED.search(text)}


def settings_help(template: Template) -> list[str]:
    """A line for each setting, for the help of the review's command."""
    return [
        f"{each.name}={_default(each)}  {each.label}. {_meaning(each)}"
        for each in template.policy.settings
    ]


def _default(setting: Setting[Any]) -> str:
    value = setting.shown(setting.default)
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def _meaning(setting: Setting[Any]) -> str:
    words = setting.kind.words if isinstance(setting.kind, Choice) else ()
    if all(word in setting.help for word in words):
        return setting.help
    return f"{setting.help} One of: {', '.join(words)}."


def _settings_table(template: Template) -> str:
    rows = [
        (each.label, f"`{each.name}`", _default(each) or "Blank", _meaning(each))
        for each in template.policy.settings
    ]
    return _markdown(("Setting", "Name", "Default", "Meaning"), rows)


def _checks_table(template: Template) -> str:
    rows = [
        (c.name, f"`{c.key}`", c.tests, c.watch, c.fail, _aspects(c.depends_on), c.chapter)
        for c in template.checks
    ]
    return _markdown(("Test", "Key", "What it tests", "Watch", "Fail", "Depends on", "Sheet"), rows)


def _questions_table(topic: str) -> str:
    rows = [
        (
            f"`{':'.join(filter(None, (each.key, each.about)))}`{' †' * each.layout_accepts}",
            each.kind,
            each.title,
            _aspects(each.aspects),
        )
        for each in TOPICS[topic]
    ]
    return _markdown(("Key", "Kind", "Asked when", "Puts in doubt"), rows)


def _aspects(aspects: Aspect) -> str:
    names = ", ".join(str(each.name).replace("_", " ") for each in aspects)
    return "Everything" if aspects == EVERYTHING else names.capitalize() or "Nothing"


def _markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [" | ".join(cell.replace("|", r"\|") for cell in row) for row in (header, *rows)]
    top, *body = (f"| {line} |\n" for line in lines)
    return "".join([top, "|---" * len(header), "|\n", *body])
