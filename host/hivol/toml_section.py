"""Strict reading of TOML: keys are checked as they are taken, and one left over is refused."""

import difflib
from collections.abc import Sequence
from typing import Any, Self

from hivol.errors import InputError
from hivol.files import Json


class Section:
    """As a context manager, it refuses on the way out any key that nobody took."""

    def __init__(self, table: Json, where: str) -> None:
        self._left = dict(table)
        self._known: list[str] = []
        self._table = table
        self._where = where

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None and self._left:
            key = next(iter(self._left))
            alike = difflib.get_close_matches(key, self._known, 1)
            advice = f"Did you mean {alike[0]}?" if alike else "Remove it."
            raise InputError(f"{self._where}: the key {key!r:.60} is unknown here. {advice}")

    def __contains__(self, key: str) -> bool:
        self._known.append(key)
        return key in self._table

    def keys_left(self) -> list[str]:
        return list(self._left)

    def error(self, key: str, wanted: str) -> InputError:
        if key in self._table:
            return InputError(
                f"{self._where}: {key} is {self._table[key]!r:.60}. Make it {wanted}."
            )
        alike = difflib.get_close_matches(key, self._left, 1)
        beside = f" (there is {alike[0]!r:.60})" if alike else ""
        return InputError(f"{self._where}: {key} is missing{beside}. Add it, as {wanted}.")

    def take(self, key: str, default: Any = None) -> Any:
        self._known.append(key)
        return self._left.pop(key, default)

    def number(self, key: str, low: float, high: float, default: float | None = None) -> float:
        value = self.take(key, default)
        if type(value) not in (int, float) or not low <= value <= high:
            raise self.error(key, f"a number from {low:g} to {high:g}")
        return float(value)

    def integer(self, key: str, low: int, high: int, default: int | None = None) -> int:
        value = self.take(key, default)
        if type(value) is not int or not low <= value <= high:
            raise self.error(key, f"a whole number from {low} to {high}")
        return value

    def flag(self, key: str, default: bool = False) -> bool:
        value = self.take(key, default)
        if not isinstance(value, bool):
            raise self.error(key, "true or false")
        return value

    def text(self, key: str, default: str | None = None) -> str:
        value = self.take(key, default)
        if not isinstance(value, str):
            raise self.error(key, "text in quotes")
        if not value.isprintable():
            raise self.error(key, "text on one line, without invisible characters")
        return value

    def choice(self, key: str, choices: Sequence[str], default: str | None = None) -> str:
        value = self.take(key, default)
        if value not in choices:
            raise self.error(key, f"one of {', '.join(choices)}")
        return str(value)

    def section(self, key: str) -> "Section":
        """One that is absent is empty."""
        table = self.take(key, {})
        if not isinstance(table, dict):
            raise self.error(key, f"a table, headed [{key}]")
        return Section(table, f"{self._where}, [{key}]")

    def sections(self, key: str) -> list["Section"]:
        tables = self.take(key, [])
        if not (isinstance(tables, list) and all(isinstance(table, dict) for table in tables)):
            raise self.error(key, f"tables, each headed [[{key}]]")
        return [
            Section(table, f"{self._where}, [[{key}]] {n}") for n, table in enumerate(tables, 1)
        ]
