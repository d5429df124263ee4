"""Telling the workbook formats apart."""

from dataclasses import replace
from zipfile import ZipFile

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.reading.sheet import Sheet
from ratingdesk_workbooks.files.archive import Archive, reporting_damage
from ratingdesk_workbooks.files.book import Contents, OnDemand
from ratingdesk_workbooks.files.ods import read_ods
from ratingdesk_workbooks.files.xls import read_xls
from ratingdesk_workbooks.files.xlsb import read_xlsb
from ratingdesk_workbooks.files.xlsx import read_xlsx

ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_document(archive: ZipFile) -> bool:
    """Whether the archive is one document of an office suite, and not a bundle of files."""
    parts = {part.replace("\\", "/").lower() for part in archive.namelist()}
    return bool(parts & {"_rels/.rels", "[content_types].xml", "content.xml", "encrypted-package"})


def read_workbook(name: str, data: bytes) -> Contents:
    with reporting_damage(name):
        contents = read_xls(name, data) if data.startswith(COMPOUND) else _read_zipped(name, data)

    def load(title: str) -> Sheet:
        with reporting_damage(name):
            return contents.sheets[title]

    return replace(contents, sheets=OnDemand(contents.sheets, load))


def _read_zipped(name: str, data: bytes) -> Contents:
    archive = Archive(name, data)
    if "content.xml" in archive or "encrypted-package" in archive:
        return read_ods(archive)
    parts = dict(archive.relations("").values()) if "_rels/.rels" in archive else {}
    main = parts.get("officeDocument", "")
    if main.endswith(".bin"):
        return read_xlsb(archive, main, data)
    if main and archive.xml(main).tag.endswith("workbook"):
        return read_xlsx(archive, main)
    raise InputError(say("files.other_document", name=name))
