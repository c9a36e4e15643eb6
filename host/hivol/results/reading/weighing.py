"""A filter's gain from its weighings, and whether a balance could have shown it."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from hivol.results.masses import Mass
from hivol.uncertainty import Assumptions
from hivol.uncertainty.budget import rectangular

# From the lightest membrane of 25 mm to well over the heaviest sheet of 8 × 10 inches
_FILTER_UG = (2e3, 50e6)
# In limits of one weighing, which makes 3 mg and 5 mg by default. Those are about what the TSP
# method is quoted as allowing between two weighings of a clean filter, and of an exposed one.
_MOST_LOSS, _MOST_SPREAD = 6, 10
_UG_PER_MG = 1000


class Weight(NamedTuple):
    ug: float
    cell: str


def uncertainty_ug(given: Assumptions) -> float:
    """Of a difference. Weighing again does not lessen it, since it is mostly the filter's water."""
    return math.sqrt(2) * rectangular(_UG_PER_MG * given.weighing_mg)


def gain(before: Sequence[Weight], after: Sequence[Weight], given: Assumptions) -> Mass:
    """A weight of 0 is a cell that was never filled in."""
    sides = [[each for each in side if each.ug] for side in (before, after)]
    if not all(sides):
        return Mass()
    clean, exposed = (statistics.fmean(each.ug for each in side) for side in sides)
    cells = " and ".join(each.cell for side in sides for each in side)
    mass = Mass(round(exposed - clean, 6), cell=cells)
    low, high = _FILTER_UG
    for side in sides:
        for each in (each for each in side if not low <= each.ug <= high):
            return mass.doubted(f"No filter weighs {each.ug / 1e6:g} g. Look at cell {each.cell}.")
        if (spread := max(side).ug - min(side).ug) > _MOST_SPREAD * _UG_PER_MG * given.weighing_mg:
            return mass.doubted(
                f"Two weighings differ by {spread / _UG_PER_MG:.4g} mg. Look at cells "
                f"{min(side).cell} and {max(side).cell}."
            )
    if exposed > 2 * clean:
        return mass.doubted(f"No filter gains more than its own weight. Look at {mass.cells}.")
    return checked(mass, given)


def checked(net: Mass, given: Assumptions) -> Mass:
    if (net.value or 0) >= -_MOST_LOSS * _UG_PER_MG * given.weighing_mg:
        return net
    return net.doubted(
        f"The filter lost {-(net.value or 0) / _UG_PER_MG:.4g} mg, which is beyond the error of "
        f"weighing. Look at {net.cells}."
    )
