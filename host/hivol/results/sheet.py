"""A laboratory's sheet, in any of its layouts, as one measurement for each sample and analyte."""

from dataclasses import dataclass, field
from pathlib import Path

from hivol.results.masses import PARTICULATE, UNNAMED, Measurement
from hivol.results.reading import laboratory
from hivol.results.reading.account import Account
from hivol.results.reading.laboratory import Told
from hivol.results.reading.plan import IsKnown
from hivol.results.reading.reader import MAX_MEASUREMENTS, Reading
from hivol.results.reading.told import ROLE_NAMES
from hivol.uncertainty import DEFAULTS, Assumptions

__all__ = [
    "MAX_MEASUREMENTS",
    "PARTICULATE",
    "UNNAMED",
    "Measurement",
    "Sheet",
    "draft_laboratory",
    "read_sheet",
]


@dataclass(frozen=True)
class Sheet:
    measurements: list[Measurement]
    warnings: list[str]
    account: Account = field(default_factory=Account)


def read_sheet(
    path: Path | str,
    assumptions: Assumptions = DEFAULTS,
    *,
    unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    told: Told | None = None,
    is_known: IsKnown | None = None,
) -> Sheet:
    """`unit` is that of masses for which the sheet states none.

    `is_known` says whether a run has a sample id, which settles which of several ids is ours.
    """
    reading = Reading(path, unit, sheet, encoding, told or Told(), is_known)
    return Sheet(*reading.measure(assumptions), reading.account)


def draft_laboratory(
    path: Path | str,
    *,
    unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    told: Told | None = None,
) -> str:
    """The text of a file for this sheet's laboratory, with a `?` for all that needs the user."""
    reading = Reading(path, unit, sheet, encoding, told or Told(), None, may_lack=True)
    reading.note_codes()
    return laboratory.draft(reading.said, reading.account, ROLE_NAMES)
