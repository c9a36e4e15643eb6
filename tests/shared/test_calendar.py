from datetime import date, timedelta

import pytest

from hivol_shared import calendar

EPOCH = date(1970, 1, 1)


def test_every_day_to_2105_agrees_with_datetime():
    for days in range((date(2106, 1, 1) - EPOCH).days):
        day = EPOCH + timedelta(days)
        assert calendar.date_from_days(days) == (day.year, day.month, day.day)
        assert calendar.days_from_date(day.year, day.month, day.day) == days


@pytest.mark.parametrize(
    ("every", "januaries"), [(3, (1, 1, 2, 3, 1)), (6, (1, 1, 2, 3, 4)), (12, (7, 1, 8, 3, 10))]
)
def test_first_sample_days_of_2024_to_2028(every, januaries):
    for year, day in zip(range(2024, 2029), januaries, strict=True):
        first = calendar.next_sample_day((date(year, 1, 1) - EPOCH).days, every)
        assert EPOCH + timedelta(first) == date(year, 1, day)


def test_one_in_three_matches_dates_in_an_aqs_export_of_1999():
    for day in (3, 6, 9, 12, 15, 18):
        days = (date(1999, 1, day) - EPOCH).days
        assert calendar.next_sample_day(days - 2, 3) == days
