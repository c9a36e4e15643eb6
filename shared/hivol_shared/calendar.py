"""Dates as whole days and seconds since 1970, whatever epoch the machine itself counts from."""

DAY_S = 86400
_DAYS_BEFORE_1970 = 719468  # counted from 1 March of year 0
_DAYS_IN_FOUR_YEARS = 1461
_DAYS_IN_FOUR_CENTURIES = 146097


def days_from_date(year: int, month: int, day: int) -> int:
    """Days since 1970-01-01.

    >>> days_from_date(2000, 1, 1)
    10957
    """
    year, month = divmod(year * 12 + month - 3, 12)  # from March, so that a leap day comes last
    leap_days = year // 4 - year // 100 + year // 400
    return year * 365 + leap_days + (153 * month + 2) // 5 + day - 1 - _DAYS_BEFORE_1970


def date_from_days(days: int) -> tuple[int, int, int]:
    """The year, month and day, the reverse of `days_from_date`.

    >>> date_from_days(19782)
    (2024, 2, 29)
    """
    century, rest = divmod(4 * (days + _DAYS_BEFORE_1970) + 3, _DAYS_IN_FOUR_CENTURIES)
    year, rest = divmod(rest | 3, _DAYS_IN_FOUR_YEARS)
    month, day = divmod(5 * (rest // 4) + 2, 153)
    year, month = divmod((century * 100 + year) * 12 + month + 2, 12)
    return year, month + 1, day // 5 + 1


def next_sample_day(days: int, every: int) -> int:
    """The first day, from `days` on, of the US EPA's 1-in-3, 1-in-6 or 1-in-12 calendar.

    2020-01-04 is on all three, and so is 1970-01-02.

    >>> date_from_days(next_sample_day(days_from_date(2026, 1, 1), 12))
    (2026, 1, 8)
    """
    return days + (1 - days) % every
