"""The code and the catalogues agree, and nothing depends on the language of a message."""

import ast
import re
from functools import cache
from string import Formatter

import polib
import pytest

from ratingdesk_engine.messages import ENGLISH, language, say, using
from ratingdesk_udfs.plan.questions import QUESTIONS
from ratingdesk_workbooks.batch.runs import analyse
from ratingdesk_workbooks.batch.source import Options
from ratingdesk_workbooks.reviews import TEMPLATES, load_template
from support.data import ROOT
from support.messages import says

SOURCES = [
    p for top in ("engine", "udfs", "workbooks", "addin") for p in (ROOT / top).rglob("*.py")
]
DOMAINS = {path.stem for path in ENGLISH.glob("*.po")}


@cache
def entries():
    """The English forms of each key."""
    found = (entry for path in ENGLISH.glob("*.po") for entry in polib.pofile(path))
    return {each.msgid: list(each.msgstr_plural.values()) or [each.msgstr] for each in found}


@cache
def trees():
    return {path.relative_to(ROOT).as_posix(): ast.parse(path.read_bytes()) for path in SOURCES}


def nodes(kind):
    for path, tree in trees().items():
        yield from ((f"{path}:{n.lineno}", n) for n in ast.walk(tree) if isinstance(n, kind))


def blanks_of(form):
    return [(name, spec) for _, name, spec, _ in Formatter().parse(form) if name is not None]


def key_pattern(node):
    """What keys a string, or an f-string, in the code can stand for. None if it is no key."""
    parts = node.values if isinstance(node, ast.JoinedStr) else [node]
    text = "".join(str(p.value) if isinstance(p, ast.Constant) else "*" for p in parts)
    if re.fullmatch(r"\w+\.[\w.*]+", text) and text.partition(".")[0] in DOMAINS:
        return re.escape(text).replace(r"\*", r"[\w.]*")
    return None


def is_say(node):
    return isinstance(node, ast.Call) and getattr(node.func, "id", "") == "say"


def test_every_call_names_an_entry_and_fills_its_blanks():
    faults = []
    for place, call in nodes(ast.Call):
        if is_say(call) and (pattern := key_pattern(call.args[0])):
            keys = [key for key in entries() if re.fullmatch(pattern, key)]
            given = {each.arg for each in call.keywords}
            needed = [
                {name for form in entries()[key] for name, _ in blanks_of(form)}
                | ({"count"} if entries()[key][1:] else set())
                for key in keys
            ]
            if not any(None in given or blanks <= given for blanks in needed):
                faults.append(place)
    assert faults == []


def test_every_entry_is_used():
    patterns = {key_pattern(node) for _, node in nodes(ast.Constant | ast.JoinedStr)} - {None}
    used = re.compile(rf"({'|'.join(patterns)})(\.[\w.]+)?")
    assert [key for key in entries() if not used.fullmatch(key)] == []


def test_blanks_have_names_and_nouns_are_those_of_the_catalogue():
    blanks = [each for forms in entries().values() for form in forms for each in blanks_of(form)]
    assert [name for name, _ in blanks if not name.isidentifier()] == []
    nouns = {f"nouns.{spec[1:]}" for _, spec in blanks if spec.startswith("#")}
    nouns |= {str(n.value) for _, n in nodes(ast.Constant) if str(n.value) in entries()}
    listed = {key for key in entries() if key.startswith("nouns.")}
    assert listed == {key for key in nouns if key.startswith("nouns.")}


def test_every_question_is_worded():
    assert set(QUESTIONS) <= {key.split(".")[1] for key in entries()}


def test_only_a_remedy_names_an_option_of_the_command_line():
    options = re.compile(r"--(set|column|unit|table|sheet|accept|force)\b")
    named = [key for key, forms in entries().items() if options.search(" ".join(forms))]
    assert [key for key in named if not re.fullmatch(r"commands.*|.*terminal", key)] == []


def test_nothing_is_said_at_import():
    def at_import(node):
        if not isinstance(node, ast.FunctionDef | ast.Lambda):
            yield node
            for child in ast.iter_child_nodes(node):
                yield from at_import(child)

    assert [path for path, tree in trees().items() if any(map(is_say, at_import(tree)))] == []


def texts_in(call):
    parts = (getattr(each, "values", [each]) for each in call.args)
    return [n for each in parts for n in each if isinstance(n, ast.Constant) and n.value]


def test_no_error_is_worded_in_the_code():
    errors = ("InputError", "NoSolutionError", "UndefinedError", "CellError", "undefined")
    worded = [
        place
        for place, call in nodes(ast.Call)
        if getattr(call.func, "id", "") in errors
        if any(" " in str(n.value) for n in texts_in(call))
    ]
    assert worded == []


def write_catalogue(path, plural_forms, translations):
    catalogue = polib.POFile()
    catalogue.metadata = {"Content-Type": "text/plain; charset=UTF-8", "Plural-Forms": plural_forms}
    for key, forms in translations.items():
        if entries()[key][1:]:
            plurals = dict(enumerate(forms))
            catalogue.append(polib.POEntry(msgid=key, msgid_plural=key, msgstr_plural=plurals))
        else:
            catalogue.append(polib.POEntry(msgid=key, msgstr=forms[0]))
    catalogue.save(path)


def test_a_language_has_its_own_order_and_plurals_and_english_fills_its_gaps(tmp_path):
    one_form = "nplurals=1; plural=0;"
    write_catalogue(tmp_path / "nouns.po", one_form, {"nouns.row": ["{count:,.0f}행"]})
    write_catalogue(tmp_path / "batch.po", one_form, {"batch.passed_over": ["{rows:#row} 제외"]})
    english = say("batch.writing")
    with using(language, tmp_path):
        assert [say("batch.passed_over", rows=n) for n in (1, 1200)] == ["1행 제외", "1,200행 제외"]
        assert say("batch.writing") == english


@pytest.fixture(scope="module")
def other_language(tmp_path_factory):
    """A made-up language: English with every letter outside the blanks replaced by a Greek one."""
    folder, greek = tmp_path_factory.mktemp("language"), lambda m: m[1] or chr(ord(m[0]) % 17 + 945)
    for domain in DOMAINS:
        own = {key: forms for key, forms in entries().items() if key.startswith(f"{domain}.")}
        made = {
            k: [re.sub(r"(\{[^{}]*\})|[A-Za-z]", greek, f) for f in fs] for k, fs in own.items()
        }
        write_catalogue(folder / f"{domain}.po", "nplurals=2; plural=(n != 1);", made)
    return folder


def figures(report):
    """The statuses, questions and numbers of a report, which no language may change."""
    numbers = {
        name: [[c for c in row if isinstance(c, int | float) and c == c] for row in table.rows]
        for name, table in report.tables.items()
    }
    statuses = [(each.check.key, each.status) for each in report.findings]
    return statuses, [each.asked.key for each in report.questions], numbers


@pytest.mark.slow
@pytest.mark.parametrize("name", TEMPLATES)
def test_a_review_gives_the_same_figures_in_another_language(name, other_language):
    template = load_template(name)
    example = ROOT / "workbooks" / template.file_name
    first = analyse(template, example, Options()).report
    with using(language, other_language):
        other = analyse(template, example, Options()).report
    assert figures(other) == figures(first)
    texts = [*other.notes, *(each.sentence for each in other.findings)]
    texts += [note for table in other.tables.values() for note in table.notes]
    # A model table is stored data, and English in every language. Some notes quote it.
    stored = [key for key in entries() if key.startswith("grading_functions.note.")]
    english = [text for text in texts if re.search(r"\b(the|is|are|with)\b", text)]
    assert [text for text in english if not any(says(text, key) for key in stored)] == []
