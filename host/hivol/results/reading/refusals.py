"""What stops the reading of a sheet, or needs a warning, and what the user can do about it."""

import re
from collections.abc import Iterator, Sequence

from hivol import numerals, units
from hivol.errors import InputError
from hivol.results import headings as h
from hivol.results.masses import Measurement, is_result
from hivol.results.reading.account import Account
from hivol.results.reading.codes import Codes
from hivol.results.reading.meanings import PER_VOLUME, meaning_of
from hivol.results.reading.measuring import cell_of, text_of
from hivol.results.reading.plan import Plan
from hivol.results.reading.substances import is_substance
from hivol.results.reading.wide import NO_UNIT
from hivol.tables import Table

_MOST_NAMED = 8
_WHOLE = re.compile(r"[<-]?\d+")


def refuse_doubts(table: Table, plan: Plan) -> None:
    if not (uses := [each.use() for each in plan.columns if each.role is h.DOUBTFUL]):
        return
    named = [f"\n  column {use.column}, {use.heading!r}: {use.note}" for use in uses[:_MOST_NAMED]]
    more = f"\n  and {len(uses) - _MOST_NAMED} more" if len(uses) > _MOST_NAMED else ""
    raise InputError(
        f"{table.source} has what could change a result, and is not understood:"
        f"{''.join(named)}{more}\n"
        f"Give each a role, with --column {f'{uses[0].handle}=ROLE'!r}. Some roles are analyte, "
        "mass (ug), before, after, qualifier (Pb), multiplier, portion and ignore. `hivol results "
        "--draft-lab FILE` lists them all, in a file to keep."
    )


def refuse_split_numbers(table: Table, plan: Plan, known: Codes) -> None:
    """A decimal comma can push a mass's last digits into an empty column of words."""
    after_masses = {each.index + 1: each for one in plan.series for each in one.columns}
    for each in plan.columns if table.delimiter == "," else ():
        if each.role in (h.CODE, h.COMMENT) and not each.is_told and each.index in after_masses:
            for row in table.rows:
                whole, rest = text_of(row, after_masses[each.index]), text_of(row, each)
                is_split = _WHOLE.fullmatch(whole) and rest.isdigit() and rest != "0"
                if is_split and known.told(rest) is None:
                    raise cell_of(row, each).error(
                        f"a comma seems to have split the number {whole},{rest} in two. Use "
                        "decimal points and no thousands separator. If the column does hold such "
                        f"codes, give --column {f'{each.use().handle}={each.use().role}'!r}."
                    )


def refuse_second_header(table: Table, plan: Plan) -> None:
    """Under it, the masses may be in another unit."""
    for each in (each for one in plan.series for each in one.columns):
        words = (text for text in each.texts if text[:1].isalpha() and not is_result(text))
        for text in (text for text in words if meaning_of(text).holds_masses):
            for row in (row for row in table.rows if text_of(row, each) == text):
                raise cell_of(row, each).error(
                    f"{units.shorten(text)!r} seems to head a second table. Give each table a "
                    "file or a sheet of its own."
                )


def refuse_without_masses(
    table: Table, found: Sequence[Measurement], account: Account, unit_row: int
) -> None:
    """`unit_row` is that of a line which gave the sheet's unit, or 0."""
    if found:
        return
    if first := next(iter(account.set_aside), None):
        advice = "Ask the laboratory for the mass in each sample."
        advice += f" If row {unit_row} is not about it, give --skip-row {unit_row}." * bool(
            unit_row
        )
        raise InputError(
            f"{table.source} has no masses: row {first.row} has {first.value}, which is "
            f"{first.why}. {advice if first.why == PER_VOLUME else 'Check its units.'}"
        )
    raise InputError(f"{table.source} has no masses. Fill them in.")


def cautions(table: Table, plan: Plan, unknown_kinds: Sequence[str]) -> Iterator[str]:
    factors = [
        (repr(handle), each.texts, f"--column {f'{handle}=multiplier'!r}")
        for each in plan.columns
        if each.role is h.DILUTION and (handle := each.use().handle)
    ]
    lines = (cell for cell in table.labelled if cell.field is h.DILUTION)
    factors += [(f"Row {cell.row}", [cell.text], "--multiply") for cell in lines]
    for where, texts, option in factors:
        if others := [t for t in texts if not re.fullmatch(r"1(?:[.,]0*)?|", numerals.split(t)[0])]:
            yield (
                f"{where} has dilution factors, such as {units.shorten(others[0])}. They were "
                "not applied, since a laboratory's results usually include them. If these do "
                f"not, give {option}."
            )
    unitless = (each for each in plan.columns if each.note == NO_UNIT)
    for each in (each for each in unitless if is_substance(each.meaning.name)):
        yield (
            f"Column {each.column.heading!r} was not read as masses, because it has no unit. If "
            f"it holds some, give --column {f'{each.use().handle}=analyte (UNIT)'!r}."
        )
    if unknown_kinds:
        names = ", ".join(repr(units.shorten(kind)) for kind in unknown_kinds[:_MOST_NAMED])
        yield (
            f"These types were taken for ordinary samples: {names}. If one is not, say so, as in "
            f"--code {f'{unknown_kinds[0]}=field-blank'!r}, or with other-blank or qc."
        )
