"""The board's times for people. A board keeps local standard time all year."""

import math
import time
from datetime import datetime, timedelta, timezone

_OFFSETS_H = (-12, 14)


def zone(utc_offset_h: float) -> timezone:
    return timezone(timedelta(seconds=round(utc_offset_h * 3600)))


def offset_mistake(hours: float) -> str | None:
    """Why no time zone has this offset, with the next step. None if one can.

    >>> offset_mistake(5.30)
    'No time zone is 5.3 h from UTC. For 5 h 30 min, write +05:30.'
    """
    if _OFFSETS_H[0] <= hours <= _OFFSETS_H[1] and math.isclose(4 * hours, round(4 * hours)):
        return None
    advice = "Give whole quarters of an hour from -12 to 14, such as -5 or +05:30."
    if _OFFSETS_H[0] <= hours <= _OFFSETS_H[1]:
        whole, minutes = divmod(round(100 * abs(hours)), 100)
        if minutes in (15, 30, 45):
            typed = f"{'-' if hours < 0 else '+'}{whole:02d}:{minutes}"
            advice = f"For {whole} h {minutes} min, write {typed}."
    return f"No time zone is {hours:g} h from UTC. {advice}"


def iso(unix_s: float, utc_offset_h: float) -> str:
    return datetime.fromtimestamp(unix_s, zone(utc_offset_h)).isoformat(timespec="seconds")


def pc_standard_offset_h() -> float:
    """This computer's offset from UTC, without daylight saving."""
    return -time.timezone / 3600


def readable(iso_time: str) -> str:
    """2026-01-02T00:00:00-05:00 as 2026-01-02 00:00:00 -05:00."""
    return f"{iso_time[:10]} {iso_time[11:19]} {iso_time[19:]}"


def span(seconds: float) -> str:
    """A duration in its two largest units, such as 23 h 59 min."""
    minutes, seconds = divmod(round(seconds), 60)
    if minutes >= 60:
        return "{} h {:02d} min".format(*divmod(minutes + (seconds >= 30), 60))
    return f"{minutes} min {seconds:02d} s" if minutes else f"{seconds} s"
