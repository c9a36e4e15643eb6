"""Uncertainty budgets by the GUM (JCGM 100:2008). docs/equations.md derives each component."""

from hivol.uncertainty.assumptions import DEFAULTS, Assumptions
from hivol.uncertainty.budget import COVERAGE_FACTOR, LABELS, Budget
from hivol.uncertainty.line import LineCovariance, line_budget
from hivol.uncertainty.volume import volume_budget

__all__ = [
    "COVERAGE_FACTOR",
    "DEFAULTS",
    "LABELS",
    "Assumptions",
    "Budget",
    "LineCovariance",
    "line_budget",
    "volume_budget",
]
