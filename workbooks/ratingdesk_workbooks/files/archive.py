"""The zip container of a workbook, and the wording for a damaged or protected file."""

import io
import lzma
import posixpath
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree import ElementTree
from xml.parsers.expat import ExpatError

from python_calamine import CalamineError

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.reading.limits import MAX_UNPACKED_BYTES

MAX_WHOLE_PART = 64_000_000
_DAMAGE = (
    *(
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        EOFError,
        OSError,
        RuntimeError,
        struct.error,
    ),
    *(ElementTree.ParseError, ExpatError, CalamineError, LookupError, ValueError, OverflowError),
)


def password_protected(name: str) -> InputError:
    return InputError(say("files.password_protected", name=name))


@contextmanager
def reporting_damage(name: str, *more: type[Exception]) -> Iterator[None]:
    """Turn whatever a parser makes of a broken file into one message."""
    try:
        yield
    except InputError:
        raise
    except BaseException as failure:
        # A panic in calamine's Rust code has no importable class, and is no `Exception`.
        if not isinstance(failure, _DAMAGE + more) and type(failure).__name__ != "PanicException":
            raise
        raise InputError(say("files.damaged", name=name)) from failure


class Archive:
    """A zip file whose parts are named without regard to case, as Office does."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name = name
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._parts = {_key(part.filename): part for part in self._zip.infolist()}
        if any(part.flag_bits & 1 for part in self._parts.values()):
            raise password_protected(name)
        # zipfile stops at the size that a part declares, so the sum cannot understate.
        unpacked = sum(part.file_size for part in self._zip.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(
                say(
                    "files.unpacks_too_large",
                    name=name,
                    megabytes=unpacked // 10**6,
                    limit=MAX_UNPACKED_BYTES // 10**6,
                )
            )

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._parts

    def blocks(self, part: str, size: int = 1 << 22) -> Iterator[bytes]:
        with self._zip.open(self._parts[_key(part)]) as stream:
            while block := stream.read(size):
                yield block

    def read(self, part: str) -> bytes:
        """A part that describes the workbook, and so is small."""
        if self._parts[_key(part)].file_size > MAX_WHOLE_PART:
            raise ValueError(f"{part} is too large")
        return b"".join(self.blocks(part))

    def xml(self, part: str) -> ElementTree.Element:
        return ElementTree.fromstring(self.read(part))

    def relations(self, part: str) -> dict[str, tuple[str, str]]:
        """For each id the kind and the path of a part that this one refers to; "" is the root."""
        folder, file = posixpath.split(part)
        found = {}
        for relation in self.xml(posixpath.join(folder, "_rels", f"{file}.rels")):
            path = posixpath.normpath(posixpath.join(folder, relation.attrib["Target"]))
            found[relation.attrib["Id"]] = relation.attrib["Type"].rpartition("/")[2], path
        return found


def _key(part: str) -> str:
    return part.replace("\\", "/").lstrip("/").lower()
