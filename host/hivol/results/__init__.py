"""From a laboratory's sheet to concentrations. docs/results.md says what a sheet may look like.

results = join(read_sheet("lab.xlsx"), Archive("site-a"))
"""

from hivol.results.joining import Results, join
from hivol.results.result import FLAGS, Result
from hivol.results.sheet import Sheet, read_sheet

__all__ = ["FLAGS", "Result", "Results", "Sheet", "join", "read_sheet"]
