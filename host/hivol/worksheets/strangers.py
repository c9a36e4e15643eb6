"""The columns and lines of a table that were not understood, in one form for judging them."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

from hivol import numerals, units
from hivol.errors import InputError
from hivol.tables import Column, Field, Table, fields, labels, wording
from hivol.tables.grid import as_text, column_name, is_comment
from hivol.tables.roles import Roles
from hivol.worksheets.account import headless_columns

_MAX_TEXT = 300  # characters of a cell that are looked at


@dataclass(frozen=True)
class Stranger:
    place: str  # such as `column D`
    name: str  # its heading or its label
    handle: str  # what --column calls it
    values: list[str]  # each different one
    is_column: bool
    unit_beside: str = ""  # in a cell of its own

    @functools.cached_property
    def words(self) -> frozenset[str]:
        return frozenset(wording.words(self.name))

    @property
    def text(self) -> str:
        return " ".join([self.name, *self.values])

    def quantity(self, wanted: Field) -> float | None:
        """Its first value that reads as this field's kind, in a unit that it states itself."""
        stated = fields.unit_in(self.name, wanted) or self.unit_beside
        for text in self.values[:10]:
            numeral, own = numerals.split(text)
            if numeral and (kind := wanted.kind_of(own or stated)) and (own or stated):
                try:
                    return units.parse_quantity(
                        text, kind, stated, decimal="," if "," in text else "."
                    )
                except InputError:
                    continue
        return None


def find_strangers(table: Table, roles: Roles) -> list[Stranger]:
    """What is empty, what the user has said to ignore and `# comments` are left out."""
    columns = [each for each in table.columns if not each.known] + headless_columns(table)
    heeded = (each for each in columns if not roles.ignores(each.heading, each.index))
    found = [stranger for each in heeded if (stranger := _column(table, each)).values]
    for row, texts in table.loose.items():
        if not roles.ignores(f"row {row}"):
            found += [each for each in _along(row, texts) if not roles.ignores(each.name)]
    return found


def _column(table: Table, column: Column) -> Stranger:
    at, place = column.index, f"column {column_name(column.index)}"
    cells = dict.fromkeys(row.values[at] for row in table.rows if at < len(row.values))
    values = [as_text(value)[:_MAX_TEXT] for value in cells if value not in ("", "-")]
    heading = " ".join(column.heading[:_MAX_TEXT].split())
    return Stranger(place, heading, heading or place, values, is_column=True)


def _along(row: int, texts: list[str]) -> Iterator[Stranger]:
    """Each label with its value, and each text that has none."""
    place, left = f"row {row}", [text[:_MAX_TEXT] for text in reversed(texts)]
    while left and not is_comment(left[-1]):
        name, value = labels.split_label(text := left.pop())
        if not value and left and not left[-1].endswith(":") and not is_comment(left[-1]):
            value = left.pop()
        unit = left.pop() if value and left and fields.is_unit(left[-1].strip("()[]")) else ""
        if value:
            yield Stranger(place, name, name or place, [value], False, unit.strip("()[]"))
        else:
            yield Stranger(place, text, place, [], False)
