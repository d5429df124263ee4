"""The reason behind an error cell."""

from typing import Annotated

from ratingdesk_engine.messages import say
from ratingdesk_udfs.errors import CellError
from ratingdesk_udfs.kinds.blocks import CustomBlock
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_udfs.reading.values import error_code
from ratingdesk_udfs.registry import Category, worksheet_function


def _reason(name: str, grid: Grid) -> str:
    for row in grid:
        for cell in row:
            if error_code(cell):
                return cell.message if isinstance(cell, CellError) else say("hosts.foreign_error")
    return say("hosts.no_error")


@worksheet_function(Category.HELP)
def explain_error(cell: Annotated[str, CustomBlock(_reason)]) -> str:
    """Why a ratingdesk formula shows an error: the argument, the position, the value and the remedy.

    The add-in evaluates the cell's formula again to learn the reason, so this also works after
    the workbook has been reopened, and for a single cell of a spilled table.

    Args:
        cell: A reference to the cell that shows the error.

    Example:
        | Default rate | Forecast PD | =CALIB_Z(A1:A3, B1:B3) |
        | 0.01         | 0.02        |                        |
        | 0.03         | 2           |                        |

        =EXPLAIN_ERROR(C1)

        | forecast_pds, row 3: 2 must be at least 0 and at most 1. Did you mean percent? Enter 0.02 or 2%. |
    """
    return cell
