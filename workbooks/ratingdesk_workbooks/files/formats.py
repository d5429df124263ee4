"""Opening a file, whose format is told by its content and not by its name."""

import bz2
import gzip
import hashlib
import lzma
import os
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZIP_LZMA, ZIP_STORED, ZipFile

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.reading.dates import SERIAL_OF_DAY_ZERO
from ratingdesk_udfs.reading.limits import BULK
from ratingdesk_udfs.reading.ranges import located
from ratingdesk_udfs.remedies import option
from ratingdesk_workbooks.files.archive import password_protected, reporting_damage
from ratingdesk_workbooks.files.book import Book, Contents
from ratingdesk_workbooks.files.datasets import PARQUET, read_parquet, read_statistics, reader_for
from ratingdesk_workbooks.files.delimited import read_text
from ratingdesk_workbooks.files.markup import is_markup, read_markup
from ratingdesk_workbooks.files.stream import Progress, Stream, TextOptions
from ratingdesk_workbooks.files.workbook import COMPOUND, ZIP, is_document, read_workbook

_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", ".sas7bdat", ".xpt", ".dta", ".sav", ".zsav")
SUFFIXES = (*_WORKBOOK_SUFFIXES, *_DATA_SUFFIXES, ".gz", ".bz2", ".xz", ".zip")
"""The endings of the files that a run on a folder takes."""

_DECIMAL_MARKS = {None: None, "point": ".", ".": ".", "comma": ",", ",": ","}
_UNPACKERS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh[1-9]1AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_ZIP_METHODS = (ZIP_STORED, ZIP_DEFLATED, ZIP_BZIP2, ZIP_LZMA)
_MAX_MEMBERS = 20
_MAX_NESTING = 2
_OTHER_ARCHIVES = {
    b"7z\xbc\xaf": "7-Zip",
    b"Rar!\x1a": "RAR",
    b"\x28\xb5\x2f\xfd": "Zstandard",
    b"ALZ\x01": "ALZip",
    b"EGGA\x00": "EGG",
}
_OTHER_FORMATS = {
    (b"%PDF-",): "pdf",
    (b"{\\rtf",): "rtf",
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a"): "picture",
    (b"SQLite format 3",): "sqlite",
    (b"\0\1\0\0Standard ",): "access",
    (b"ARROW1", b"FEA1"): "arrow",
    (b"ORC\x0a", b"ORC\x11"): "orc",
    (b"Obj\x01",): "avro",
    (b"\x89HDF",): "hdf5",
    (b"MATLAB 5", b"MATLAB 7"): "matlab",
    (b"RDX2\n", b"RDX3\n", b"X\n\0\0\0"): "r",
    (b"\x80\x04\x95", b"\x80\x05\x95"): "pickle",
    (b"**COMPRESSED**",): "cport",
    (b'{"', b"[{", b"{\n", b"[\n", b"{\r", b"[\r"): "json",
}


def read_book(
    path: str | os.PathLike[str],
    *,
    name: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    days_from: int | None = None,
    progress: Progress = TextOptions.progress,
) -> Book:
    """The file's sheets and hash, or an `InputError` with the cause and the remedy.

    `encoding` and `decimal` (`point` or `comma`) are for a text file that does not show them, and
    `days_from` is the year from which its day numbers count. `progress` is told the share read.
    `name` is what to call the file, if it is a copy of the user's.
    """
    path = Path(path)
    called = Path(name) if name else path
    if decimal not in _DECIMAL_MARKS:
        raise InputError(say("files.unknown_decimal_mark", option=option("decimal"), value=decimal))
    if days_from is not None and days_from not in SERIAL_OF_DAY_ZERO:
        raise InputError(say("files.unknown_day_zero", option=option("days_from"), value=days_from))
    if path.is_dir():
        raise InputError(say("files.is_folder", path=path))
    try:
        stream = Stream(called.name, partial(path.open, "rb"), path.stat().st_size)
        BULK.check_size(called.name, stream.size)
        contents = _read(stream, TextOptions(encoding, _DECIMAL_MARKS[decimal], progress))
        with stream.open() as file:
            sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(say("files.not_found", path=path)) from None
    except PermissionError:
        raise InputError(say("files.locked", name=called.name)) from None
    except OSError as failure:
        raise InputError(
            say("files.unreadable", name=called.name, cause=failure.strerror)
        ) from None
    return Book(**vars(contents), path=called, sha256=sha256, days_from=days_from)


def _read(stream: Stream, options: TextOptions, nesting: int = 0) -> Contents:
    head, name = stream.head(), stream.name
    if not head:
        raise InputError(say("files.no_bytes", name=name))
    if nesting > _MAX_NESTING:
        raise InputError(say("files.nested_archives", name=name))
    for signature, unpacker in _UNPACKERS.items():
        if re.match(signature, head):
            with reporting_damage(name), stream.open() as file:
                return _read(
                    Stream(name, partial(_from_start, unpacker, file)), options, nesting + 1
                )
    if head.startswith(ZIP):
        with reporting_damage(name), stream.open() as file, ZipFile(file) as archive:
            if not is_document(archive):
                return _read_members(name, archive, options, nesting + 1)
    if head.startswith((ZIP, COMPOUND)):
        return read_workbook(name, stream.read())
    if head.startswith(PARQUET):
        return read_parquet(stream, options)
    if reader := reader_for(head):
        return read_statistics(stream, reader, options)
    _refuse_other_formats(name, head)
    return read_markup(stream, options) if is_markup(head) else read_text(stream, options)


def _from_start(unpacker: Callable[[Any], Any], file: Any) -> Any:
    file.seek(0)
    return unpacker(file)


def _read_members(name: str, archive: ZipFile, options: TextOptions, nesting: int) -> Contents:
    """The one data file in a zip archive; or, of several that hold a table each, a sheet for each."""
    paths = {member: PurePosixPath(member.filename.lower()) for member in archive.infolist()}
    files = [
        member
        for member, path in paths.items()
        if not member.is_dir() and not path.name.startswith((".", "~$", "readme", "license"))
    ]
    members = [member for member in files if paths[member].suffix in SUFFIXES] or files[:1]
    if any(member.flag_bits & 1 for member in members):
        raise password_protected(name)
    if any(member.compress_type not in _ZIP_METHODS for member in members):
        raise InputError(say("files.unknown_zip_method", name=name))
    if not members:
        raise InputError(say("files.zip_without_data", name=name))
    has_workbook = any(paths[member].suffix in _WORKBOOK_SUFFIXES for member in members)
    if len(members) > (1 if has_workbook else _MAX_MEMBERS):
        raise InputError(say("files.zip_of_many", name=name, files=len(members)))
    BULK.check_size(name, sum(member.file_size for member in members))
    found = {}
    for member in members:
        stream = Stream(
            located("member", member=member.filename, archive=name),
            partial(archive.open, member),
            member.file_size,
        )
        found[member.filename] = _read(stream, options, nesting)
    if len(found) == 1:
        return found.popitem()[1]
    return Contents(
        {
            title: replace(sheet, name=title)
            for member, contents in found.items()
            for number, sheet in enumerate(contents.sheets.values(), start=1)
            for title in [f"{member} {number}" if number > 1 else member]
        }
    )


def _refuse_other_formats(name: str, head: bytes) -> None:
    if name.startswith(("~$", ".~lock.")):
        raise InputError(say("files.lock_file", name=name))
    kinds = [kind for signature, kind in _OTHER_ARCHIVES.items() if head.startswith(signature)]
    if kinds or head[257:263] in (b"ustar\0", b"ustar "):
        raise InputError(say("files.other_archive", name=name, packer=next(iter(kinds), "tar")))
    for signatures, kind in _OTHER_FORMATS.items():
        if head.startswith(signatures):
            raise InputError(say("files.other_format", name=name, kind=say(f"files.format.{kind}")))
