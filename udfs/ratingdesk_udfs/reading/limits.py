"""How large a file may be."""

from dataclasses import dataclass

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.reading.ranges import MAX_CELLS, MAX_ROWS

MAX_COLUMNS = 16_384
MAX_UNPACKED_BYTES = 2_000_000_000
MAX_DIFFERENT_TEXTS = 15_000_000


@dataclass(frozen=True)
class Limits:
    rows: int
    cells: int
    file_bytes: int
    advice: str
    """The key of the sentence that says how to get within the limits."""

    def check_size(self, name: str, size: int) -> None:
        if size > self.file_bytes:
            raise InputError(
                say(
                    "reading.file_too_large",
                    name=name,
                    megabytes=self.file_bytes // 10**6,
                    advice=say(self.advice),
                )
            )


WORKBOOK = Limits(MAX_ROWS, MAX_CELLS, 500_000_000, "reading.shrink_workbook")
BULK = Limits(20_000_000, 250_000_000, 4_000_000_000, "reading.shrink_bulk_file")
"""The limits of text and Parquet files, which are read piece by piece."""


def check_extent(
    place: str, rows: int, columns: int, filled: int | None = None, limits: Limits = WORKBOOK
) -> None:
    """`filled` is the number of columns that take memory, if not all do."""
    if rows > limits.rows:
        raise InputError(
            say("reading.too_many_rows", place=place, limit=limits.rows, advice=say(limits.advice))
        )
    if columns > MAX_COLUMNS or rows * (filled or columns) > limits.cells:
        raise InputError(
            say(
                "reading.too_many_cells",
                place=place,
                row=rows,
                column=columns,
                most_columns=MAX_COLUMNS,
                most_cells=limits.cells,
                advice=say(limits.advice),
            )
        )
