"""A rotameter's worksheet that gives the meter's flows, in place of its volumes and times."""

import re

from hivol.methods.rotameter_practice import Bench
from hivol.tables import Cell, Field, Row, Table
from hivol.worksheets.sheet import TIME, Sheet
from hivol_shared.flow import density_ratio

_EXTRA = ("rate", "meter", "calibrator", "measured", "true", "mean", "average")
ACTUAL = Field(
    "actual flow",
    "flow",
    ("Qact", "Qa", "Q act", "Q actual", "volumetric flow", "bubble flow"),
    extra_words=(*_EXTRA, "reference", "bubble", "soap", "film"),
    symbols=("actual", "bubble"),
)
STANDARD = Field(
    "standard flow",
    "flow",
    ("Qstd", "Q standard"),
    extra_words=(*_EXTRA, "reference"),
    symbols=("standard",),
)
REFERENCE = Field(
    "reference flow", "flow", ("Qref", "Q reference"), extra_words=_EXTRA, symbols=("reference",)
)
UNSAID = Field("flow", "flow", extra_words=_EXTRA, symbols=("Q", *_EXTRA[1:5]))
FLOWS = (ACTUAL, STANDARD, REFERENCE, UNSAID)

_STANDARD_UNIT = re.compile(r"s(?:lp?m|ccm|cf[mh]|m3|l/)|\b(?:std|standard)\b", re.IGNORECASE)


def gives_flows(table: Table) -> bool:
    """Beside times, a column of flows was worked out from them."""
    return not table.has(TIME) and any(map(table.has, FLOWS))


def flow_cell(row: Row) -> Cell:
    return row.cell(row.table.require(*FLOWS))


def is_standard(page: Sheet, bench: Bench) -> bool:
    """A meter that holds water measures a volume as it is. Another's heading must say."""
    cell = flow_cell(page.table.rows[0])
    if cell.field is ACTUAL and _STANDARD_UNIT.match(cell.unit):
        raise cell.error(
            f"the heading says actual flow, and {cell.unit} is a standard flow. Correct one of "
            'them, or give --column "HEADING=standard flow".'
        )
    if cell.field is ACTUAL or cell.field is STANDARD:
        return cell.field is STANDARD
    if _STANDARD_UNIT.match(cell.unit) or bench.method != "flow meter":
        return bool(_STANDARD_UNIT.match(cell.unit))
    heading = page.table.require(cell.field).heading
    if_actual = f'If it is the actual flow in the room, give --column "{heading}=actual flow".'
    if cell.field is UNSAID:
        raise cell.error(
            f"the heading does not say which kind of flow this is. {if_actual} If it is at 25 °C "
            f'and 101.325 kPa, give --column "{heading}=standard flow".'
        )
    page.warn(f"A reference flow is a standard flow, at 25 °C and 101.325 kPa. {if_actual}")
    return True


def actual_flow_m3_min(page: Sheet, row: Row, bench: Bench) -> float:
    flow = flow_cell(row).positive()
    if not is_standard(page, bench):
        return flow
    if bench.method != "flow meter":
        raise flow_cell(row).error(
            f"a {bench.method} gives no standard flow. Give its volumes and times, or its actual "
            "flows. If these flows are already corrected, give --method flow-meter."
        )
    return flow / density_ratio(bench.temperature_k, bench.pressure_pa)
