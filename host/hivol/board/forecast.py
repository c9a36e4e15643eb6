"""Whether the valve will run out of travel as the filter loads."""

import statistics

from hivol_shared import records
from hivol_shared.records import Minute

MINUTES_WATCHED = 160
_FEWEST_MINUTES = 30
_VALVE_RANGE = 50


def valve_limit_in_s(minutes: list[Minute]) -> float | None:
    """The time until the valve is wide open at the present trend, or None if it is not opening.

    What the filter takes, the valve must give up. So the pressure that an equal-percentage valve
    drops, unlike its position, falls in a straight line. Wide open, that drop is 1 in these units.
    """
    steady = [minute for minute in minutes if not minute.flags & records.STARTING]
    numbers = [minute.number for minute in steady]
    if len(set(numbers)) < _FEWEST_MINUTES:
        return None
    drops = [_VALVE_RANGE ** (2 * (1 - minute.valve)) for minute in steady]
    slope, intercept = statistics.linear_regression(numbers, drops)
    if slope >= 0:
        return None
    return max(0.0, 60 * ((1 - intercept) / slope - float(numbers[-1])))
