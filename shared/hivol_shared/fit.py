"""The calibration line: ordinary least squares of the flow term on the standard flow."""

from collections import namedtuple
from math import sqrt

MIN_POINTS = 5
MIN_R = 0.990

Line = namedtuple("Line", ("slope", "intercept", "r"))


def fit_line(xs: list[float], ys: list[float]) -> Line:
    """Fit y = a x + b, with Pearson's r (Hann and Hermanson 2019, equations 16 and 17).

    The sums are taken about the means, which keeps their digits in 32-bit floats.

    >>> fit_line([1.0, 2.0, 3.0], [3.0, 5.0, 7.0])
    Line(slope=2.0, intercept=1.0, r=1.0)
    """
    if len(xs) != len(ys) or len(set(xs)) < 2:
        raise ValueError("a line needs at least two different flows, each with a reading")
    mean_x = sum(xs) / len(xs)
    mean_y = sum(ys) / len(ys)
    sxx = sum((x - mean_x) ** 2 for x in xs)
    syy = sum((y - mean_y) ** 2 for y in ys)
    sxy = sum((x - mean_x) * (y - mean_y) for x, y in zip(xs, ys))
    slope = sxy / sxx
    r = sxy / sqrt(sxx * syy) if syy else 0.0
    return Line(slope, mean_y - slope * mean_x, max(-1.0, min(1.0, r)))


def is_acceptable(line: Line, points: int) -> bool:
    """Five points or more and r ≥ 0.990 (Tisch TE-1000 operations manual)."""
    return points >= MIN_POINTS and line.r >= MIN_R
