"""A copy of a workbook in which every formula is replaced by its stored result."""

import re
import zipfile
from pathlib import Path

from ratingdesk_addin.archives import unzipped, zipped
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say

_SHEET = re.compile(r"xl/worksheets/[^/]+\.xml")
_FORMULA = re.compile(r"<f(?: [^>]*)?/>|<f(?: [^>]*)?>.*?</f>", re.DOTALL)
_TEXT_RESULT = re.compile(r'(<c [^>]*)t="str"([^>]*)><v(?: [^>]*)?(?:/>|>(.*?)</v>)</c>', re.DOTALL)
# What only formulas and macros need; left in, Excel would ask to update links or call the file damaged.
_FOR_FORMULAS = r"(?:calcChain\.xml|externalLinks/[^\"]*|(?:_rels/)?vbaProject[^\"]*)"
_WITH_MACROS = "application/vnd.ms-excel.sheet.macroEnabled.main+xml"
_PLAIN = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"


def values_only(workbook: Path) -> bytes:
    """The workbook's own XML without its formulas, so that charts and formats stay as they are."""
    try:
        parts: dict[str, bytes] = unzipped(workbook)
    except zipfile.BadZipFile:
        parts = {}
    if "xl/workbook.xml" not in parts:
        raise InputError(say("hosts.values_copy_needs_xlsx"))
    kept: dict[str, str | bytes] = {}
    for name, content in parts.items():
        if _SHEET.fullmatch(name):
            kept[name] = _sheet_values(content.decode())
        elif name == "xl/workbook.xml":
            kept[name] = _without_external_names(content.decode())
        elif name in ("[Content_Types].xml", "xl/_rels/workbook.xml.rels"):
            listing = content.decode().replace(_WITH_MACROS, _PLAIN)
            kept[name] = re.sub(rf'<\w+ [^>]*{_FOR_FORMULAS}"[^>]*/>', "", listing)
        elif re.fullmatch(r"xl/tables/[^/]+\.xml", name):
            pattern = r"<(calculatedColumnFormula|totalsRowFormula)\b.*?</\1>"
            kept[name] = re.sub(pattern, "", content.decode(), flags=re.DOTALL)
        elif not re.fullmatch(f"xl/{_FOR_FORMULAS}", name):
            kept[name] = content
    return zipped(kept)


def _sheet_values(xml: str) -> str:
    def as_plain_text(cell: re.Match[str]) -> str:
        return f'{cell[1]}t="inlineStr"{cell[2]}><is><t xml:space="preserve">{cell[3] or ""}</t></is></c>'

    xml = re.sub(r'(<c [^>]*?) cm="\d+"', r"\1", _FORMULA.sub("", xml))
    return _TEXT_RESULT.sub(as_plain_text, xml)


def _without_external_names(xml: str) -> str:
    xml = re.sub(r"<externalReferences>.*?</externalReferences>", "", xml, flags=re.DOTALL)
    xml = re.sub(r"<definedName [^>]*>[^<]*\[\d+\][^<]*</definedName>", "", xml)
    return xml.replace("<definedNames></definedNames>", "")
