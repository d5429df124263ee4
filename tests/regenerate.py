"""Write the files that are generated from the code. The tests fail while one is out of date.

Name some of the steps to run only those: `python tests/regenerate.py index reference`. The step
`release` runs only when it is named.
"""

import json
import sys

from ratingdesk._stubs import stub_text
from ratingdesk_udfs import reference, registry
from ratingdesk_workbooks.batch.runs import write_template
from ratingdesk_workbooks.render.manual import manual_pages
from ratingdesk_workbooks.report.released import RELEASED, formats
from ratingdesk_workbooks.reviews import TEMPLATES, load_template
from support.data import ROOT
from support.workbooks import FIXTURES, declared_format
from test_public_surface import PINNED, broken, pinned_lines, surface


def write(path, text):
    path.write_text(text, encoding="utf-8", newline="\n")


def write_index():
    write(registry.INDEX, registry.index_text())


def write_reference():
    for name, text in reference.pages().items():
        write(ROOT / "docs" / name, text)


def write_manual():
    for path, text in manual_pages(ROOT / "docs", map(load_template, TEMPLATES)).items():
        write(path, text)


def write_stubs():
    write(ROOT / "addin" / "ratingdesk" / "__init__.pyi", stub_text())


def write_templates():
    for template in map(load_template, TEMPLATES):
        write_template(template, ROOT / "workbooks" / template.file_name, overwrite=True)


def write_surface():
    lines = surface()
    if lost := broken(pinned_lines(), lines):
        sys.exit("These released lines would break:\n" + "\n".join(lost))
    write(PINNED, "".join(f"{line}\n" for line in lines))


def freeze_templates():
    """Give each new version of a template its entry in `released.toml`, and its frozen file."""
    for template in map(load_template, TEMPLATES):
        name, version = template.name, template.version
        if version not in (each.version for each in formats(name)):
            now, before = declared_format(template), formats(name)[-1]
            lines = [f"\n[{name}.{version}]"]
            if (now.rows, now.checks) != (before.rows, before.checks):
                lines += [f"rows = {now.rows}", f"checks = {json.dumps(now.checks)}"]
            for table, keys in now.columns.items():
                if keys != before.columns.get(table):
                    lines.append(f'columns."{table}" = {json.dumps(keys)}')
            write(RELEASED, RELEASED.read_text(encoding="utf-8") + "\n".join(lines) + "\n")
            write_template(template, FIXTURES / f"{name}-{version}.xlsx")


STEPS = {
    "index": write_index,
    "reference": write_reference,
    "manual": write_manual,
    "stubs": write_stubs,
    "templates": write_templates,
    "surface": write_surface,
}

if __name__ == "__main__":
    for step in sys.argv[1:] or STEPS:
        (STEPS | {"release": freeze_templates})[step]()
