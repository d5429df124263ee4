"""Text whose columns are lined up with spaces, as reports and database tools print it."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say

RULE = re.compile(r"^(?=[-=+|:,;^ \t]+\r?$)[^\r\n]*?(?:---|===)[^\r\n]*", re.M)
_GAP = re.compile(r"(?<=\S)  +(?=\S)")
_NOT_WORDING = re.compile(r"[\W\d]+")
_MAX_TITLES = 12
_FILLER = "\0"
Span = tuple[int, int]


@dataclass(frozen=True)
class Layout:
    name: str
    header: int
    """The line of the header, from 0."""
    titles: frozenset[str]
    """The lines above the header without their digits, since each page may repeat them."""
    cuts: list[int]
    is_by_width: bool
    """Whether a wide character, such as a Korean syllable, takes two places."""

    def rows(self, blocks: Iterable[bytes]) -> Iterator[list[list[str]]]:
        """The rows of cells in each block."""
        top = 0
        for block in blocks:
            lines = [line.decode().replace("\f", "") for line in block.splitlines()]
            yield [self._cells(number, line) for number, line in enumerate(lines, start=top)]
            top += len(lines)

    def _cells(self, number: int, line: str) -> list[str]:
        if number < self.header or RULE.match(line) or not line.strip():
            return [line]
        if self.titles and _wording(line) in self.titles:
            return []
        text = _widened(line) if self.is_by_width else line
        if all(" " in text[cut - 1 : cut + 1] for cut in self.cuts if cut < len(text)):
            spans = pairwise([0, *self.cuts, None])
            cells = [text[start:stop].replace(_FILLER, "").strip() for start, stop in spans]
            return [line] if line.startswith("(") and not _GAP.search(line) else cells
        if _GAP.search(line) and len(text) > self.cuts[-1]:
            raise InputError(say("files.not_lined_up", name=self.name, line=number + 1))
        return [line]


def find_layout(name: str, sample: str) -> Layout | None:
    """The columns of the text, if its lines are lined up under a header."""
    numbered = enumerate(re.split(r"\r\n|[\r\n]", sample.replace("\f", "")))
    filled = {number: line.rstrip() for number, line in numbered if line.strip()}
    numbers, lines = list(filled), list(filled.values())
    tops = range(min(len(lines) - 1, _MAX_TITLES))
    underlined = [at for at in tops if _is_drawn(lines[at + 1]) and not RULE.match(lines[at])]
    if not tops or not (underlined or any(map(_GAP.search, lines))):
        return None
    gaps, usual = median(len(_GAP.findall(line)) for line in lines), median(map(len, lines))
    for at in underlined[:1] or [at for at in tops if not RULE.match(lines[at])]:
        above = list(map(_wording, lines[: at + 1]))
        repeated = frozenset(filter(None, above))
        body = [
            line
            for line in lines[at + 1 :]
            if 2 * len(line) > usual and _wording(line) not in repeated
            if not gaps or _GAP.search(line) or RULE.match(line)
        ]
        by_characters = _columns(lines[at], body)
        by_width = _columns(_widened(lines[at]), list(map(_widened, body)))
        columns = max(
            by_characters, by_width, key=lambda spans: 2 * sum(spans.values()) - len(spans)
        )
        if 2 * sum(columns.values()) > max(2, len(columns)):
            cuts = [(left[1] + right[0] + 1) // 2 for left, right in pairwise(columns)]
            return Layout(name, numbers[at], repeated - {above[-1]}, cuts, columns is by_width)
    return None


def _wording(line: str) -> str:
    """A line without its digits and padding, which differ from page to page."""
    return _NOT_WORDING.sub("", line)


def _is_drawn(line: str) -> bool:
    """Whether the line has a stretch of dashes for each column."""
    return bool(RULE.match(line)) and len(line.split()) > 1


def _widened(line: str) -> str:
    if line.isascii():
        return line
    return "".join(c + _FILLER if unicodedata.east_asian_width(c) in "WF" else c for c in line)


def _spans(lines: list[str]) -> list[Span]:
    """The stretches in which some line has text."""
    width = max(map(len, lines), default=0)
    places = zip(*(line.ljust(width) for line in lines), strict=True)
    profile = "".join("x" if "".join(place).strip() else " " for place in places)
    return [match.span() for match in re.finditer("x+", profile)]


def _columns(header: str, body: list[str]) -> dict[Span, bool]:
    """The places of each column, and whether it has both a heading and data."""
    if body and _is_drawn(body[0]):
        return dict.fromkeys(_spans(body[:1]), True)
    body = [line for line in body if not RULE.match(line)]
    held = _spans(body)
    columns: dict[Span, bool] = {}
    for start, stop in _spans([header, *body]):
        is_whole = any(start <= left < stop for left, _ in held) and bool(
            header[start:stop].strip()
        )
        last = next(reversed(columns), None)
        # The spaces within `Default flag` or `Acme Co Ltd` may line up too.
        if last and start - last[1] == 1 and not (is_whole and columns[last]):
            start, is_whole = last[0], columns.pop(last) or is_whole
        columns[start, stop] = is_whole
    # A header leaves the wide gaps in the data open. A title covers some.
    gaps = [(left[1], right[0]) for left, right in pairwise(held) if right[0] - left[1] > 1]
    is_title = any(start < low and high < stop for start, stop in columns for low, high in gaps)
    return {} if is_title else columns
