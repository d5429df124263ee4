"""What fills a table on a sheet: its cells under their columns, and any formula that gives them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_workbooks.render.xlsx.canvas import Worksheet, write_cell
from ratingdesk_workbooks.report.columns import Column


@dataclass(frozen=True, eq=False)
class Content:
    cells: Grid
    columns: Sequence[Column] = ()
    formula: str | None = None
    """An array formula, whose saved result the cells are."""

    @property
    def height(self) -> int:
        return len(self.cells)

    @property
    def width(self) -> int:
        return len(self.cells[0]) if self.cells else 0

    @property
    def filled(self) -> int:
        """The number of rows before the padding."""
        rows = reversed(range(self.height))
        return next((n + 1 for n in rows if any(c not in ("", " ") for c in self.cells[n])), 0)

    def places(self, key: str | None) -> list[int]:
        """The positions of the columns with this key."""
        return [at for at, column in enumerate(self.columns) if column.key == key]

    def write(
        self, sheet: Worksheet, top: int, left: int, header: Sequence[Any], body: Sequence[Any]
    ) -> None:
        """Write the cells from this corner on. `header` and `body` are the formats of the columns."""
        if self.formula:
            corners = top, left, top + self.height - 1, left + self.width - 1
            sheet.write_array_formula(*corners, f"{{{self.formula}}}", header[0], self.cells[0][0])
        for down, row in enumerate(self.cells):
            for across, cell in enumerate(row):
                if not self.formula:
                    cell = None if cell == "" else cell
                elif down == across == 0:
                    continue
                write_cell(
                    sheet, top + down, left + across, cell, (body if down else header)[across]
                )
