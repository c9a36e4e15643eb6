"""Forwards to `hivol.results.compare`, for scripts that import from here."""

from hivol.results.compare import (
    MAX_FILE_BYTES,
    MIN_OVERLAP,
    Comparison,
    Pair,
    Precision,
    Value,
    compare_calibrations,
    compare_results,
    compare_runs,
    load_record,
)

__all__ = [
    "MAX_FILE_BYTES",
    "MIN_OVERLAP",
    "Comparison",
    "Pair",
    "Precision",
    "Value",
    "compare_calibrations",
    "compare_results",
    "compare_runs",
    "load_record",
]
