"""CSV, TSV and other text. It is read twice, block by block: to count its lines, then its cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.reading.limits import BULK, MAX_DIFFERENT_TEXTS, check_extent
from ratingdesk_udfs.reading.sheet import Sheet, blank_column
from ratingdesk_workbooks.files.book import Contents
from ratingdesk_workbooks.files.decoding import Decoder
from ratingdesk_workbooks.files.fixed_width import RULE, find_layout
from ratingdesk_workbooks.files.stream import BLOCK_BYTES, Stream, TextOptions
from ratingdesk_workbooks.files.text_numbers import TextColumn, typed_columns
from ratingdesk_workbooks.files.text_scan import TextBlock

_DELIMITERS = "\t;|,^~\x01\x1f"
_SAMPLE_BYTES = 1 << 20
_SAMPLE_ROWS = 200
_DECLARED = re.compile(rb'\A"?sep=([\x01-\x09\x20-\x7e])"?[,;\t]*', re.I)
_RULES = re.compile(RULE.pattern.encode(), re.M)
_QUOTED = re.compile(r'(?<![^\t;|,^~\r\n ])"(?:[^"]|"")*"')
_ONE_NUMBER = re.compile(r"-?\d+(?:,\d+)?%?")
_COMMA_OUTSIDE_NUMBER = re.compile(r"(?<!\d),|,(?!\d)")


def read_text(stream: Stream, options: TextOptions) -> Contents:
    name, decoder = stream.name, Decoder(stream.name, options.encoding)
    height, first = 0, b""
    for block in decoder.lines(stream.blocks()):
        first = first or block
        height += _count_lines(block)
        check_extent(name, height, 1, limits=BULK)
    sample = first[:_SAMPLE_BYTES].decode(errors="ignore")
    if len(first) > _SAMPLE_BYTES:
        sample = sample[: sample.rfind("\n") + 1] or sample
    blocks: Iterable[bytes] = decoder.lines(stream.blocks())
    if declared := _DECLARED.match(first):
        delimiter = declared[1].decode()
        blocks = chain([next(iter(blocks))[declared.end() :]], blocks)
    else:
        delimiter, is_certain = _find_delimiter(sample)
        if not is_certain and (layout := find_layout(name, sample)):
            delimiter, blocks = "\t", map(tab_separated, layout.rows(blocks))
        elif not is_certain and _is_space_separated(sample):
            delimiter = " "
    if RULE.search(sample):  # database tools draw a line below the header
        blocks = (
            _RULES.sub(b"", each) if b"---" in each or b"===" in each else each for each in blocks
        )
    sheet = read_blocks(name, blocks, height, delimiter, options, decoder.ends_in_mid_line)
    return Contents({name: sheet}, encoding=decoder.encoding, is_single_table=True)


def tab_separated(rows: Iterable[Sequence[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerows(rows)
    return text.getvalue().encode()


def _count_lines(block: bytes) -> int:
    data = np.frombuffer(block, dtype=np.uint8)
    feeds = data == ord("\n")
    if b"\r" in block:
        feeds[:-1] |= (data[:-1] == ord("\r")) & ~feeds[1:]
    return int(np.count_nonzero(feeds)) + block.endswith(b"\r")


def _sample_lines(sample: str) -> list[str]:
    lines = re.split(r"[\r\n]+", _QUOTED.sub("x", sample), maxsplit=4 * _SAMPLE_ROWS)
    return [line for line in lines if line.strip() and not RULE.match(line)][:_SAMPLE_ROWS]


def _find_delimiter(sample: str) -> tuple[str, bool]:
    """The delimiter that splits the most rows alike, and whether it must be one.

    In a tie the comma is a decimal mark.
    """
    lines = _sample_lines(sample)

    def rows_alike(delimiter: str) -> int:
        counts = Counter(line.count(delimiter) for line in lines if delimiter in line)
        most = max(counts.values(), default=0)
        # A title or a band like `1~3` may hold one of the rarer delimiters.
        is_rare = delimiter in "^~" and (2 * most <= len(lines) or counts[1] == len(lines) - 1)
        return 0 if is_rare else most

    best = max(_DELIMITERS, key=rows_alike)
    if best == "," and all(map(_ONE_NUMBER.fullmatch, lines[1:])) and "," not in "".join(lines[:1]):
        return ";", True
    if not rows_alike(best):
        return ",", False
    splits = best != "," or any(map(_COMMA_OUTSIDE_NUMBER.search, lines))
    return best, splits and 2 * rows_alike(best) > len(lines)


def _is_space_separated(sample: str) -> bool:
    counts = [len(line.split()) for line in _sample_lines(sample)]
    return len(counts) > 2 and len(set(counts)) == 1 and counts[0] > 2


def read_blocks(
    name: str,
    blocks: Iterable[bytes],
    most_rows: int,
    delimiter: str,
    options: TextOptions,
    ends_in_mid_line: bool = False,
) -> Sheet:
    """The sheet in blocks of UTF-8 text, each of which ends with a line."""
    columns: dict[int, TextColumn] = {}
    lengths = np.zeros(most_rows, dtype=np.int16)
    height = width = 0
    for block, lines in _whole_rows(name, blocks, delimiter):
        top, height = height, height + len(block.row_lengths)
        if height > most_rows:
            raise InputError(say("files.still_growing", name=name))
        longest = int(block.row_lengths.max(initial=0))
        width = max(width, longest)
        check_extent(name, most_rows, width, limits=BULK)
        lengths[top:height] = block.row_lengths
        for index in range(longest):
            part = block.column(index)
            if index not in columns and (part.texts or not np.isnan(part.numbers).all()):
                columns[index] = TextColumn(most_rows)
            if index in columns:
                columns[index].add(top, part)
        if sum(len(column.code_of) for column in columns.values()) > MAX_DIFFERENT_TEXTS:
            raise InputError(say("files.too_many_texts", name=name, limit=MAX_DIFFERENT_TEXTS))
        options.progress(lines / most_rows)
    usual_mark = "." if delimiter == "," else None
    typed = typed_columns(list(columns.values()), height, usual_mark, options.decimal_mark)
    by_index, blank = dict(zip(columns, typed, strict=True)), blank_column(height)
    stored = tuple(by_index.get(index, blank) for index in range(width))
    return Sheet(name, stored, lengths[:height], ends_in_mid_line)


def _whole_rows(
    name: str, blocks: Iterable[bytes], delimiter: str
) -> Iterator[tuple[TextBlock, int]]:
    """Each block, and the lines up to its end. A quoted cell may go on in the next block."""
    rest, line = b"", 1
    for data in blocks:
        data = rest + data
        block = TextBlock(data, delimiter)
        rest = data[block.bytes_used :]
        line += _count_lines(data[: block.bytes_used])
        if block.is_misquoted or len(rest) > BLOCK_BYTES:
            break
        yield block, line - 1
    if rest:
        raise InputError(say("files.open_quotation", name=name, line=line))
