"""How a file writes its numbers and dates, going by the cells that leave no doubt."""

from collections.abc import Iterable

from hivol import numerals
from hivol.tables import dates
from hivol.tables.cells import Style
from hivol.tables.fields import Field
from hivol.tables.grid import Value
from hivol.tables.table import Column, Table

_ANY_NUMBER = Field("", "number")
_MIN_CLUES = 2  # from other columns, to outweigh a line that was typed with the other mark


def find_styles(table: Table, delimiter: str) -> tuple[Style, dict[int, Style]]:
    """The file's style, and by index the columns that have one of their own."""
    columns = {column.index: _written(table, column) for column in table.columns}
    lines = [(cell.field, _texts([cell.value])) for cell in table.labelled]
    body = {index: _numerals(*written) for index, written in columns.items()}
    in_body = [numeral for each in body.values() for numeral in each]
    in_lines = [numeral for written in lines for numeral in _numerals(*written)]
    dated = (texts for each, texts in [*columns.values(), *lines] if each.kind == "date")
    style = Style(
        numerals.mark_among(in_body + in_lines, "either" if delimiter == ";" else "no clue"),
        dates.order_among(text for texts in dated for text in texts),
    )
    if style.decimal != "either":
        return style, {}
    clues = [each for each in in_body if len(numerals.possible_marks(each)) == 1]
    usual = numerals.mark_among(clues, "either") if len(clues) >= _MIN_CLUES else "either"
    return style, {at: Style(_mark(each, usual), style.date_order) for at, each in body.items()}


def _mark(column: list[str], usual: numerals.Mark) -> numerals.Mark:
    """In a file with both marks, `1,421` can be settled as a decimal, but never as 1421."""
    mark = numerals.mark_among(column, usual)
    other = "," if mark == "." else "."
    return "either" if any(other in numeral for numeral in column) else mark


def _written(table: Table, column: Column) -> tuple[Field, set[str]]:
    values = [row.values[column.index] for row in table.rows if column.index < len(row.values)]
    return column.field if column.known else _ANY_NUMBER, _texts(values)


def _texts(values: Iterable[Value]) -> set[str]:
    """As they were typed, which leaves out a spreadsheet's `Formatted` numbers."""
    return {each for each in values if type(each) is str}


def _numerals(wanted: Field, texts: set[str]) -> list[str]:
    marked = (text for text in texts if "." in text or "," in text or not text.isascii())
    return [numerals.split(text.lstrip("<> "))[0] for text in marked if wanted.takes_value(text)]
