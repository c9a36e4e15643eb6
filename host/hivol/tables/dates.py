"""Dates in their usual spellings. One that reads both ways is refused, unless its file decides."""

import datetime
import re
from collections.abc import Iterable
from typing import Literal

from hivol import numerals, units
from hivol.errors import InputError

Order = Literal["day first", "month first"]

_MONTHS = "january february march april may june july august september october november december"
_TIME = re.compile(r"(?:t|,? )\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[+-][\d:]+)?$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|(?<!-)\d\d)")


def parse_date(text: str, order: Order | None = None) -> datetime.date:
    """The date in a text. A time of day after it is dropped."""
    readings = _readings(text)
    dates = set(readings.values())
    if len(dates) == 1:
        return dates.pop()
    if not dates:
        raise InputError(f"{units.shorten(text)!r} is not a date. Write it as 2026-04-30.")
    if order is None:
        first, second = readings.values()
        raise InputError(
            f"{text} could be {first.day} {first:%B} or {second.day} {second:%B}. "
            f"Write it as {first} or {second}."
        )
    return readings[order]


def is_date(text: str) -> bool:
    """Whether a text is a date, even if it reads both ways."""
    return bool(_readings(text))


def order_among(texts: Iterable[str]) -> Order | None:
    """The order of day and month, if some of these dates show it and all of those agree."""
    readings = (_readings(text) for text in set(texts) if "." not in text)
    clues = {order for each in readings if len(each) == 1 for order in each}
    return next(iter(clues)) if len(clues) == 1 else None


def order_of_pattern(pattern: str) -> Order | None:
    """The order that a heading states with a pattern such as dd/mm/yyyy."""
    orders: dict[str, Order] = {"dmy": "day first", "mdy": "month first"}
    return orders.get("".join(dict.fromkeys(re.findall("[a-z]", pattern.lower()))))


def _readings(text: str) -> dict[Order, datetime.date]:
    """The date under each order that makes it one. Most spellings read alike under both."""
    text = _WEEKDAY.sub("", _TIME.sub("", numerals.plain(text).casefold()[:60]))
    spelled: dict[Order, tuple[str, ...]]
    if match := _YEAR_LAST.fullmatch(text):
        first, separator, second, year = match.groups()
        spelled = {"day first": (year, second, first), "month first": (year, first, second)}
        if separator == "." and int(second) <= 12:  # with points, the day comes first
            del spelled["month first"]
    else:
        match = _YEAR_FIRST.fullmatch(text)
        parts = tuple(filter(None, match.groups())) if match else _with_month_name(text)
        spelled = {"day first": parts, "month first": parts}
    return {order: date for order, parts in spelled.items() if (date := _date(parts))}


def _with_month_name(text: str) -> tuple[str, ...]:
    words = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b|\bof\b", "", text))
    numbers = [word for word in words if word.isdigit()]
    months = [
        str(number)
        for number, month in enumerate(_MONTHS.split(), 1)
        for word in words
        if len(word) >= 3 and month.startswith(word)
    ]
    if (len(words), len(numbers), len(months)) != (3, 2, 1):
        return ()
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return year, months[0], day


def _date(parts: tuple[str, ...]) -> datetime.date | None:
    try:
        year, month, day = map(int, parts)
        if len(parts[0]) == 2:
            year += 2000 if year < 69 else 1900
        return datetime.date(year, month, day) if 1900 <= year < 2200 else None
    except (ValueError, OverflowError):
        return None
