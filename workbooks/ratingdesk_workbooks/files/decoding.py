"""From the bytes of a text file, in whichever encoding, to lines of UTF-8."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.remedies import use_option

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 1 << 22
_REMEDY = use_option("encoding", "cp1250")
_FOREIGN_RUN = re.compile(r"[^\x00-\x7f]+")
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_RARE = re.compile("[ƒˆ˜‡¨¯¸¦¬]")
_CONTROL = re.compile(rb"[\x00\x02-\x08\x0e-\x19]")
_DOS_END = b"\x1a"
_MAX_LINE = 1 << 26
_HANGUL = re.compile(r"[가-힣]")


class Decoder:
    """Uses the encoding that the file marks, else the user's, else the one in which it makes sense."""

    def __init__(self, name: str, wanted: str | None) -> None:
        self._name = name
        self._encoding = wanted
        self.ends_in_mid_line = False
        try:
            b"a".decode(wanted or "utf-8", "ignore")
        except (LookupError, ValueError):
            raise InputError(say("files.not_an_encoding", encoding=wanted)) from None

    @property
    def encoding(self) -> str:
        return self._encoding or "utf-8"

    def lines(self, blocks: Iterable[bytes]) -> Iterator[bytes]:
        """The text as UTF-8, in blocks that each end with a line."""
        blocks = iter(blocks)
        head = next(blocks, b"")
        marked = next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None)
        self._encoding = marked or self._encoding or _unmarked_utf16(head)
        rest, line, is_declared = b"", 1, self._encoding is not None
        decoder = codecs.getincrementaldecoder(self.encoding)()
        self._check_is_text(head)
        for block in chain([head], blocks, [b""]):
            try:
                data = rest + (decoder.decode(block, not block).encode() if is_declared else block)
                cut = max(data.rfind(b"\n"), data.rfind(b"\r", 0, -1)) + 1 if block else len(data)
                block, rest = data[:cut], data[cut:]
                if not is_declared and not block.isascii():
                    self._encoding = self._encoding or _guess(self._name, block)
                    block = block.decode(self._encoding).encode()
            except UnicodeError as failure:
                line += block.count(b"\n", 0, getattr(failure, "start", 0))
                raise InputError(
                    say(
                        "files.invalid_line",
                        name=self._name,
                        line=line,
                        encoding=self.encoding,
                        remedy=_REMEDY,
                    )
                ) from None
            if b"\0" in block or len(rest) > _MAX_LINE:
                line += block.count(b"\n", 0, block.find(b"\0"))
                raise InputError(say("files.damaged_line", name=self._name, line=line))
            line += block.count(b"\n")
            if block := block.removesuffix(_DOS_END):
                self.ends_in_mid_line = not block.endswith((b"\n", b"\r"))
                yield block + b"\n" if self.ends_in_mid_line else block

    def _check_is_text(self, head: bytes) -> None:
        if _CONTROL.search(head[:65_536].decode(self.encoding, "ignore").encode()):
            raise InputError(say("files.not_text", name=self._name))


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if 8 * max(even, odd) <= len(head) or max(even, odd) < 4 * min(even, odd):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _guess(name: str, data: bytes) -> str:
    if _decoded(data, "utf-8") is not None:
        return "utf-8"
    start = next(_HIGH_BYTE.finditer(data)).start()
    lenient = data[start : start + _SAMPLE].decode("utf-8", "replace")
    foreign = "".join(_FOREIGN_RUN.findall(lenient))
    korean, western = _decoded(data, "cp949"), _decoded(data, "cp1252")
    if korean is not None and _reads_as_korean(korean[start : start + _SAMPLE]):
        return "cp949"
    if 4 * foreign.count("\ufffd") < len(foreign):
        return "utf-8"  # with a fault, whose line the decoder will name
    if western is not None and _reads_as_western(western[start : start + _SAMPLE]):
        return "cp1252"
    raise InputError(say("files.encoding_not_found", name=name, remedy=_REMEDY))


def _reads_as_korean(text: str) -> bool:
    """`Müller` can decode as CP949 too, but only to syllables outside the 2,350 in everyday use."""
    foreign = "".join(_FOREIGN_RUN.findall(text))
    everyday = sum(len(character.encode("euc_kr", "ignore")) == 2 for character in foreign[:5000])
    hangul = len(_HANGUL.findall(foreign[:5000]))
    letters = sum(character.isalpha() for character in foreign[:5000])
    return everyday >= 0.9 * len(foreign[:5000]) and 2 * hangul >= letters


def _reads_as_western(text: str) -> bool:
    """Accented letters stand alone or in pairs; other scripts come out as runs or rare signs."""
    runs = _FOREIGN_RUN.findall(text)
    return 5 * sum(len(run.strip()) > 3 or bool(_RARE.search(run)) for run in runs) <= len(runs)
