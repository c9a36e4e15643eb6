"""What is written around a sheet's table, and may bear on its results."""

import re
from collections.abc import Collection

from hivol.errors import InputError
from hivol.results import headings as h
from hivol.results.reading import codes
from hivol.results.reading.account import Account
from hivol.results.reading.words import unit_kind
from hivol.tables import Table

_STATES_UNIT = re.compile(
    r"(?:\b(?:in|as|units?:?) |[(\[])([munpμµ]g(?:(?:/| per )[\w²³^]+)?)(?![\w/])", re.IGNORECASE
)
_OF_LIMITS = re.compile(r"\b(?:limits?|mdl|lod|loq|rl|uncertainty)\b", re.IGNORECASE)
_SCALES = re.compile(
    r"\b(?:multiply|divide) |[x×*] ?10(?:\^|[³⁶⁻])|\bthousands\b"
    r"|\bper (?:strip|punch|aliquot|portion|half|quarter)\b",
    re.IGNORECASE,
)


class Lines:
    def __init__(self, table: Table, skipped: Collection[int]) -> None:
        self._table = table
        self.all = sorted(table.above + table.notes)
        self._heeded = [(row, text[:1000]) for row, text in self.all if row not in skipped]

    def unit(self) -> tuple[str | None, str]:
        """The unit that a line gives for the whole sheet, and which line that is."""
        if cell := self._table.setting(h.UNIT):
            return cell.line(), f"row {cell.row}"
        found = {
            unit: row
            for row, text in self._heeded
            for unit in _STATES_UNIT.findall(text)
            if unit_kind(unit) and not _OF_LIMITS.search(text)
        }
        return next(((u, f"row {row}") for u, row in found.items() if len(found) == 1), (None, ""))

    def refuse_scaling(self) -> None:
        for row, text in self._heeded:
            if _SCALES.search(text):
                raise InputError(
                    f"{self._table.source}, row {row}: {text[:80]!r} may change what the figures "
                    f"mean. If they are the masses in whole samples, give --skip-row {row}. "
                    "Otherwise give --multiply as well."
                )

    def about(self, sample_ids: Collection[str]) -> dict[str, str]:
        """For each sample that a worrying note names, what to tell the user."""
        return {
            name: f"Row {row} says {text[:80]!r}. If that is harmless, give --skip-row {row}."
            for row, text in self._heeded
            if codes.is_alarming(text)
            for name in sample_ids
            if name in text and re.search(rf"(?<![\w.-]){re.escape(name)}(?![\w-])", text)
        }

    def account_for(self, account: Account, used: Collection[object]) -> None:
        """`used` are the roles of the settings that the table had no column for."""
        account.unused_lines = list(self.all)
        for cell in self._table.labelled:
            said = f"{cell.field.name} {cell.text} {cell.heading_unit or ''}".strip()
            if cell.field in used:
                account.settings.append(f"{said}, from row {cell.row}")
            elif cell.field is not h.UNIT:
                account.unused_lines.append((cell.row, said))
        account.unused_lines.sort()
