"""The board's times for people. A board keeps local standard time all year."""

import time
from datetime import datetime, timedelta, timezone


def zone(utc_offset_h: float) -> timezone:
    return timezone(timedelta(seconds=round(utc_offset_h * 3600)))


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
