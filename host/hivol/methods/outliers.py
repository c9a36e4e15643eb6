"""Finding the one point that does not belong with the others."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from hivol_shared.curve import evaluate, fit_curve


class OddPoint(NamedTuple):
    position: int  # from 0
    expected: float  # its y, by the curve through the others


def odd_point(
    xs: Sequence[float], ys: Sequence[float], noise: float, degree: int = 1, limit: float = 4.0
) -> OddPoint | None:
    """The point that lies furthest from the curve through the others, if beyond `limit` errors.

    The error is that of a prediction from the others. Their scatter counts as at least `noise`,
    in y's unit: four points can line up by chance, and make a sound fifth look wrong.
    """
    if len(xs) < degree + 3 or len(xs) > 200:
        return None
    judged = [found for at in range(len(xs)) if (found := _judge(xs, ys, at, degree, noise))]
    if not judged:
        return None
    _, errors, point = min(judged)
    return point if errors > limit else None


def scatter(xs: Sequence[float], ys: Sequence[float], degree: int) -> float:
    """The residual standard deviation about the least-squares curve."""
    curve = fit_curve(list(xs), list(ys), degree)
    squares = sum((y - evaluate(curve, x)) ** 2 for x, y in zip(xs, ys, strict=True))
    return math.sqrt(squares / max(1, len(xs) - degree - 1))


def _judge(
    xs: Sequence[float], ys: Sequence[float], at: int, degree: int, noise: float
) -> tuple[float, float, OddPoint] | None:
    """The others' scatter, and how many errors this point lies from their curve."""
    other_xs, other_ys = [*xs[:at], *xs[at + 1 :]], [*ys[:at], *ys[at + 1 :]]
    if len(set(other_xs)) <= degree:
        return None
    expected = evaluate(fit_curve(other_xs, other_ys, degree), xs[at])
    alone = [float(index == at) for index in range(len(xs))]
    leverage = evaluate(fit_curve(list(xs), alone, degree), xs[at])
    spread = scatter(other_xs, other_ys, degree)
    errors = abs(ys[at] - expected) * math.sqrt(max(0, 1 - leverage)) / max(spread, noise, 1e-30)
    return spread, errors, OddPoint(at, expected)
