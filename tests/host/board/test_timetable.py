from datetime import datetime

import pytest

from hivol.board.timetable import Wish, parse_start
from hivol.errors import InputError

HOUR = 3600


def resolve(rig, start=None, **wish):
    rig.sampler.configure(utc_offset_h=-5)  # where it is 2026-01-01, 19:00
    first, plan = Wish(parse_start(start), **wish).resolve(rig.sampler, 0.225)
    return first.isoformat(), plan.windows


@pytest.mark.parametrize(
    ("start", "wish", "first", "windows"),
    [
        ("2026-07-01 08:00", {"duration_s": HOUR}, "2026-07-01T08:00", ((0, HOUR),)),
        ("2026-07-01T08:00-04:00", {"duration_s": HOUR}, "2026-07-01T07:00", ((0, HOUR),)),
        (None, {"every_days": 3}, "2026-01-02T00:00", ((0, 24 * HOUR),)),
        (None, {"every_days": 12}, "2026-01-08T00:00", ((0, 24 * HOUR),)),
        ("2028-01-01", {"every_days": 6}, "2028-01-04T00:00", ((0, 24 * HOUR),)),
        (None, {"every_days": 3, "windows": ["08:00-12:00"]}, "2026-01-02T08:00", ((0, 4 * HOUR),)),
        (
            "2026-03-04",
            {"windows": ["22:00-01:00", "6:00-9:00"], "days": 2},
            "2026-03-04T06:00",
            tuple((a * HOUR, b * HOUR) for a, b in ((0, 3), (16, 19), (24, 27), (40, 43))),
        ),
    ],
)
def test_wishes(rig, start, wish, first, windows):
    assert resolve(rig, start, **wish) == (f"{first}:00-05:00", windows)


@pytest.mark.parametrize(
    ("start", "wish", "complaint"),
    [
        ("03/04/2026", {"duration_s": HOUR}, "not a start time"),
        (None, {"duration_s": HOUR}, "needs a time"),
        ("2026-03-04", {}, "needs an end"),
        ("2026-03-04", {"windows": ["6-9"]}, "not a window"),
        ("2026-03-04", {"windows": ["06:00-09:00", "08:00-10:00"]}, "after the last"),
        ("2026-03-04 08:00", {"every_days": 6}, "is a day"),
        ("2026-03-04", {"duration_s": 31 * 24 * HOUR}, "30 days"),
    ],
)
def test_impossible_wishes(rig, start, wish, complaint):
    with pytest.raises(InputError, match=complaint):
        resolve(rig, start, **wish)


def test_a_date_alone_is_its_midnight():
    assert parse_start(" 2027-03-04 ") == datetime(2027, 3, 4)
