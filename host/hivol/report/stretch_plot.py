"""When a conditional run sampled: a row for each day, which stays readable with many stretches."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from markupsafe import Markup

from hivol import times
from hivol.plans import Window
from hivol.report import drawing
from hivol.runs.summary import Summary
from hivol_shared.calendar import DAY_S

_THINNEST = 0.0015  # of the time axis, so that a minute shows in a day
_TICKS_MIN = (1, 5, 15, 30, 60, 120)
_MOST_TICKS = 12


def stretch_plot(run: Summary, windows: Sequence[Window], stretches: Sequence[Window]) -> Markup:
    """The windows and the stretches are in seconds from the run's start."""
    start = datetime.fromisoformat(run.start)
    first_s = (start - start.replace(hour=0, minute=0, second=0)).total_seconds()
    length_s = max(1.0, (datetime.fromisoformat(run.end) - start).total_seconds())
    watched = [(begin, min(end, length_s)) for begin, end in windows]
    days = range(int((first_s + length_s - 1) // DAY_S) + 1)
    left_s, right_s = (0, DAY_S) if len(days) > 1 else (first_s, first_s + length_s)
    with drawing.figure(0.55 + 0.22 * len(days)) as figure:
        plot, sums = figure.subplots(), []
        for day in days:
            row, sampled = (day - 0.4, 0.8), _of_a_day(stretches, first_s - day * DAY_S)
            bars = [(at, max(width, _THINNEST * (right_s - left_s))) for at, width in sampled]
            plot.broken_barh(_of_a_day(watched, first_s - day * DAY_S), row, fc=drawing.PAUSE)
            plot.broken_barh(bars, row, fc=drawing.INK, zorder=3)  # a grid line would seem a gap
            sums.append(times.span(sum(width for _, width in sampled)))
        plot.set_title("Sampling, in blue, by the time of day")
        plot.set(xlim=(left_s, right_s), ylim=(len(days) - 0.5, -0.5))
        plot.set_yticks(days, [f"{start + timedelta(days=day):%a %d %b}" for day in days])
        plot.secondary_yaxis("right").set_yticks(days, sums)
        minutes = _ticks(left_s / 60, right_s / 60)
        plot.set_xticks([60 * m for m in minutes], [f"{m // 60:02d}:{m % 60:02d}" for m in minutes])
        plot.grid(axis="y", visible=False)
        return drawing.svg(figure)


def _of_a_day(spans: Iterable[tuple[float, float]], shift_s: float) -> list[tuple[float, float]]:
    """The time of day and the length of each part that falls on it."""
    parts = ((max(0, begin + shift_s), min(DAY_S, end + shift_s)) for begin, end in spans)
    return [(begin, end - begin) for begin, end in parts if end > begin]


def _ticks(first_min: float, last_min: float) -> list[int]:
    step = next(step for step in _TICKS_MIN if last_min - first_min <= _MOST_TICKS * step)
    return [at for at in range(0, int(last_min) + 1, step) if at >= first_min]
