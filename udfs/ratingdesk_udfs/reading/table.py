"""The one table class: a user's table, wherever it came from, with its columns found by role."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ratingdesk_engine.arrays import Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_udfs.reading.ranges import Column, column_index, located
from ratingdesk_udfs.reading.sheet import column_letters
from ratingdesk_udfs.reading.table_cells import TableCells
from ratingdesk_udfs.reading.units import (
    DECIMAL,
    Unit,
    as_decimals,
    unit_of_heading,
    units_of_title,
)
from ratingdesk_udfs.reading.values import name_key
from ratingdesk_udfs.reading.vocabulary import SYNONYMS, Field, heading_keys, heading_text
from ratingdesk_udfs.remedies import Remedy, outside_workbook, use_column, use_unit

_LISTED_HEADINGS = 30


@dataclass(frozen=True, eq=False, kw_only=True)
class NumberedColumn(Column):
    """A column whose messages name the row as it stands in the user's sheet or file."""

    numbers: Ints

    def part(self, start: int, stop: int) -> Column:
        if start == 0 and stop >= len(self):
            return self
        return replace(self, cells=self.cells[start:stop], numbers=self.numbers[start:stop])

    def place(self, index: int) -> str:
        return located("row", name=self.name, row=self.numbers[index])


@dataclass(frozen=True, eq=False)
class LeftOut:
    """Rows of one input that were left out for one reason, numbered as the user sees them."""

    source: str
    reason: str
    rows: Ints


@dataclass(frozen=True, eq=False)
class InputTable:
    """The data rows of a table. `finding.py` makes one from a range, a sheet or a data frame."""

    name: str
    """The range, sheet or file, as messages name it."""
    cells: TableCells
    """Each column's raw cells by its heading. A column without one is called `Column C`."""
    fields: Sequence[Field] = ()
    """The roles that were looked for."""
    chosen: Mapping[str, str] = field(default_factory=dict)
    """The headings, letters or numbers that the user gave for roles; empty to switch one off."""
    chosen_units: Mapping[str, Unit] = field(default_factory=dict)
    """The units that the user gave, by heading."""
    left_out: Sequence[LeftOut] = ()
    """The rows that are no data: blanks, totals, repeated headers and notes."""
    title: str = ""
    """The text above the header and in the notes below the table."""
    option_prefix: str = ""
    """What precedes a role in an option, as `history.` does in `--column history.id=Obligor`."""
    short_name: str = ""
    """The name of the range or sheet, or of the file without its ending."""

    def __len__(self) -> int:
        return len(self.cells.rows)

    @property
    def row_numbers(self) -> Ints:
        """Each row's number in the user's range, sheet or file, from 1."""
        return self.cells.row_numbers

    @property
    def named(self) -> dict[str, str]:
        """The heading of each of `fields` that the table has."""
        headings = {each.name: self.heading(each.name) for each in self.fields}
        return {role: heading for role, heading in headings.items() if heading}

    @cached_property
    def likely_roles(self) -> dict[str, str]:
        """A role for each heading that names one. It decides how cells are taken, not what is used."""
        wanted = {each.name for each in self.fields}
        further = [Field(role) for role in reversed(SYNONYMS) if role not in wanted]
        roles = {h: each.name for h in self.cells for each in further if each.is_headed(h)}
        return roles | {h: each.name for each in self.fields[::-1] for h in self.candidates(each)}

    def heading(self, role: str, synonyms: Sequence[str] = ()) -> str | None:
        """The heading of the filled column that has this role. Two such columns are refused."""
        wanted = self._field(role, synonyms)
        found = self.candidates(wanted)
        if len(found) > 1:
            choices = listed([self._described(heading) for heading in found], 5)
            raise self.refusal(
                "reading.several_columns",
                outside_workbook("reading.or_say_which", remedy=self.naming(role, found[0])),
                headings=choices,
                role=role,
            )
        if found and role not in self.chosen:
            self._refuse_a_rate(wanted, found[0])
        return found[0] if found else None

    def candidates(self, wanted: Field) -> list[str]:
        """The filled columns that could have this role."""
        if wanted.name in self.chosen:
            found = self.headings_called(self.chosen[wanted.name])
        else:
            taken = {h for each in self.chosen.values() for h in self.headings_called(each)}
            # Where both `grade` and `rating` are looked for, each keeps the heading of its name.
            others = {name_key(f.name) for f in self.fields if f.name not in self.chosen}
            keys = wanted.keys - (others - {name_key(wanted.name)})
            found = [
                heading
                for heading in self.cells
                if heading not in taken
                and not keys.isdisjoint(heading_keys(self.cells.text(heading)))
            ]
        return [heading for heading in found if self.cells.is_filled(heading)]

    def unused(self, headings: Mapping[str, str]) -> list[str]:
        """The filled columns that are none of these, which are given by role."""
        used = set(headings.values())
        return [each for each in self.cells if each not in used and self.cells.is_filled(each)]

    def headings_called(self, typed: str) -> list[str]:
        """The columns that the user means by a heading in any case, a letter or a number."""
        text = heading_text(typed)
        exact = [heading for heading in self.cells if text in (heading, self.cells.text(heading))]
        if exact or not text:
            return exact if text else []
        alike = [heading for heading in self.cells if name_key(heading) == name_key(text)]
        index = position(text)
        return alike or [heading for heading, at in self.cells.indexes.items() if at == index]

    def column(self, heading: str) -> Column:
        """The cells under a heading. A PD, or another role that is a fraction, comes as decimals."""
        if self.is_fraction(heading):
            return self.fractions(heading)
        return self._column(heading, self.cells[heading])

    def is_fraction(self, heading: str) -> bool:
        return heading in self.likely_roles and self._field(self.likely_roles[heading]).is_fraction

    def identifiers(self, heading: str) -> Column:
        """The cells as a text file writes them, since `1.1` and `1.10` are two identifiers."""
        return self._column(heading, self.cells.as_written(heading))

    def dates(self, heading: str) -> Column:
        """The cells as `read_dates` needs them, whichever date system the workbook has."""
        return self._column(heading, self.cells.as_dates(heading))

    def fractions(self, heading: str) -> Column:
        """The cells as decimals. A unit that the numbers neither prove nor rule out is a question."""
        column, unit = self._column(heading, self.cells[heading]), self.unit(heading, fraction=True)
        if unit is None or unit is DECIMAL:
            return column
        is_certain = heading in self.chosen_units
        converted = as_decimals(column, self.identifiers(heading), unit, is_certain=is_certain)
        if converted is not None:
            return converted
        is_named = any(heading in self.headings_called(each) for each in self.chosen.values())
        if is_named and unit_of_heading(heading):
            return column  # naming such a heading with --column confirms that it holds decimals
        named = self.option_prefix + self.likely_roles.get(heading, heading)
        raise self.refusal(
            "reading.unit_or_decimals",
            outside_workbook(
                "reading.or_state_unit",
                as_unit=use_unit(named, unit.name),
                as_decimals=use_unit(named, DECIMAL.name),
            ),
            heading=heading,
            unit=unit.name,
        )

    def unit(self, heading: str, *, fraction: bool = False) -> Unit | None:
        """The unit of a column of amounts, or with `fraction` of rates; None if none is stated.

        The user's option counts first, then the heading or a row of units, then the title.
        """
        own = self.own_unit(heading)
        if own is not None and own.is_fraction == fraction:
            return own
        stated = [unit for unit in units_of_title(self.title) if unit.is_fraction == fraction]
        if len(stated) > 1:
            raise self.refusal(
                "reading.several_units",
                outside_workbook(
                    "reading.or_say_which",
                    remedy=use_unit(self.option_prefix + heading, stated[0].name),
                ),
                units=listed([unit.name for unit in stated]),
                heading=heading,
            )
        return stated[0] if stated else None

    def own_unit(self, heading: str) -> Unit | None:
        """The unit that the user, the heading or a row of units gives this column."""
        stated = self.cells.header.units.get(self.cells.indexes[heading])
        return self.chosen_units.get(heading) or stated

    def levels(self, heading: str) -> tuple[str, ...]:
        """The column's texts in each row of the header, from the top: `("2023", "Defaults")`."""
        return self.cells.header.levels[self.cells.indexes[heading]]

    def take(self, rows: Any) -> "InputTable":
        """The table of some rows, given as a mask or as indexes. They keep their numbers."""
        return replace(self, cells=self.cells.take(rows))

    def aligned(self) -> "InputTable":
        """The table with a blank row for each that was left out, for results beside a range."""
        return replace(self, cells=self.cells.aligned())

    def naming(self, role: str, heading: str) -> Remedy:
        """The remedy that gives a column of this table a role."""
        return use_column(self.option_prefix + role, heading)

    def refusal(self, key: str, second_way: str = "", /, **blanks: object) -> InputError:
        """The error with the message of this key, which gets the blank `place` too.

        `second_way` follows it, as `outside_workbook` gives it.
        """
        message = say(key, place=self.name, **blanks)
        return InputError(sentences(message, second_way) if second_way else message)

    def lacks(self, what: str, role: str = "NAME") -> InputError:
        """The refusal of a table without a column for `what`, which is a noun phrase."""
        header = self.cells.header
        if not header.rows:
            return self.refusal(
                "reading.no_column_no_header",
                outside_workbook("reading.or_name_by_letter", remedy=self.naming(role, "A")),
                what=what,
                last=column_letters(len(header.headings) - 1),
            )
        found = [
            h[:40] if self.cells.is_filled(h) else say("reading.empty_column", heading=h[:40])
            for h in self.cells
        ]
        if len(found) > _LISTED_HEADINGS:
            found[_LISTED_HEADINGS - 5 : -5] = ["..."]
        return self.refusal(
            "reading.no_column",
            outside_workbook("reading.or_name_column", remedy=self.naming(role, "HEADING")),
            what=what,
            row=header.rows[0] + 1,
            headings=", ".join(found),
        )

    def _field(self, role: str, synonyms: Sequence[str] = ()) -> Field:
        known = next((each for each in self.fields if each.name == role), Field(role))
        return replace(known, synonyms=(*known.synonyms, *synonyms)) if synonyms else known

    def _column(self, heading: str, cells: Any) -> Column:
        name = located("heading", name=self.name, heading=heading)
        return NumberedColumn(name, cells, heading=heading, numbers=self.row_numbers)

    def _described(self, heading: str) -> str:
        return located(
            "heading_and_letter",
            heading=self.cells.text(heading),
            letter=column_letters(self.cells.indexes[heading]),
        )

    def _refuse_a_rate(self, wanted: Field, heading: str) -> None:
        """Refuse a column in percent or basis points for a role that is no rate.

        `Defaults (%)` is no count, and `Default (%)` no flag.
        """
        unit = unit_of_heading(heading)
        is_listed = name_key(heading) in wanted.keys
        if (
            unit
            and unit.is_fraction
            and unit is not DECIMAL
            and not (wanted.is_fraction or is_listed)
        ):
            raise self.refusal(
                "reading.rate_for_count",
                outside_workbook("reading.or_confirm", remedy=self.naming(wanted.name, heading)),
                heading=self._described(heading),
                unit=unit.name,
                role=wanted.name,
            )


def position(typed: str) -> int | None:
    """The index of the column that a letter or a number names, or None for other text."""
    if re.fullmatch("[0-9]{1,5}", typed):
        return int(typed) - 1
    return column_index(typed) if re.fullmatch("[A-Za-z]{1,3}", typed) else None
