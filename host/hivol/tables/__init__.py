"""The one reader of every table that hivol takes. docs/worksheets.md says what it accepts.

GAUGE = Field("gauge", "dp", aliases=("magnehelic",))
table = read_table(path, columns=[SAMPLE, GAUGE], settings=[TEMPERATURE])
gauges_pa = [row.cell(GAUGE).quantity() for row in table.rows]
"""

from hivol.tables.cells import Cell
from hivol.tables.fields import Field
from hivol.tables.reader import read_table
from hivol.tables.table import Column, Row, Table
from hivol.tables.writer import Blank, write_table

__all__ = ["Blank", "Cell", "Column", "Field", "Row", "Table", "read_table", "write_table"]
