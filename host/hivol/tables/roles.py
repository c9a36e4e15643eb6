"""What the user says that a heading or a line's label holds: `--column HEADING=ROLE`."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence

from hivol import numerals, units
from hivol.errors import InputError
from hivol.tables import fields
from hivol.tables.fields import Field, Match
from hivol.tables.grid import column_name

IGNORE = "ignore"


class Roles:
    """Matches headings as `fields.match` does, apart from those that the user has given a role.

    A heading may be given in any letter case, with or without its unit, or as `column C`, and a
    whole line outside the table as `row 3`. A role is `ignore` or a name of one of `known`, and
    may bring a unit: `temperature (C)`.
    """

    def __init__(self, given: Mapping[str, str] | None = None, known: Sequence[Field] = ()) -> None:
        self._given = {_key(heading): (heading, role) for heading, role in (given or {}).items()}
        for heading, role in self._given.values():
            if _key(role) != IGNORE and not fields.match(role, known):
                names = ", ".join(dict.fromkeys([*(each.name for each in known), IGNORE]))
                raise InputError(
                    f"{units.shorten(role)!r}, given for {units.shorten(heading)!r}, is not a role "
                    f"here. Choose from: {names}."
                )

    def role(self, heading: str, column: int | None = None) -> str | None:
        """What the user said of a heading, which stands in the column of that index."""
        if not self._given:
            return None
        keys = (key for key in _keys(heading, column) if key in self._given)
        return next((self._given[key][1] for key in keys), None)

    def ignores(self, heading: str, column: int | None = None) -> bool:
        return _key(self.role(heading, column) or "") == IGNORE

    def match(
        self, heading: str, wanted: Sequence[Field], column: int | None = None
    ) -> Match | None:
        if (role := self.role(heading, column)) is None:
            return fields.match(heading, wanted)
        if _key(role) == IGNORE or not (found := fields.match(role, wanted)):
            return None
        return Match(found.field, found.unit or fields.unit_in(heading, found.field), certain=True)

    def check_used(self, source: str, headings: Sequence[str], labels: Iterable[str]) -> None:
        """Refuse a role for a heading that is not there, because it is probably misspelt."""
        if not self._given:
            return
        places = [*enumerate(headings), *((None, label) for label in labels)]
        present = {key for column, text in places for key in _keys(text, column)}
        for key, (heading, _) in self._given.items():
            if key not in present:
                alike = difflib.get_close_matches(heading, headings, 1)
                listed = ", ".join(repr(units.shorten(each)) for each in headings[:20] if each)
                advice = f"Did you mean {alike[0]!r}?" if alike else f"Its headings are {listed}."
                raise InputError(
                    f"{source} has no heading {units.shorten(heading)!r} to give a role. {advice}"
                )


NO_ROLES = Roles()


def _keys(heading: str, column: int | None) -> list[str]:
    """The ways in which the user may name a heading, the most exact first."""
    by_place = [] if column is None else [f"column {column_name(column)}"]
    without_unit = re.sub(r"[(\[][^()\[\]]*[)\]]\W*$", "", heading[:200])
    return [key for key in map(_key, (*by_place, heading, without_unit)) if key]


def _key(text: str) -> str:
    return "".join(numerals.plain(text).casefold().split()).rstrip(":=")
