"""Warnings of results that mix the samples of two programmes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from hivol.results.bases import is_of_another_inlet
from hivol.results.result import Result
from hivol.runs.summary import Entry
from hivol.tables.grid import listed


def warnings(results: Sequence[Result], entries: Iterable[Entry]) -> Iterator[str]:
    programmes = {entry.run.run_id: entry.run.programme for entry in entries}
    misnamed, corrected = {}, defaultdict(set)
    for each in results:
        programme = programmes.get(each.run_id or "")
        if is_of_another_inlet(each.analyte, programme):
            misnamed[each.analyte, programme] = each.sample_id
        if programme and "blank_subtracted" in each.flags:
            corrected[each.analyte].add(programme)
    for (analyte, programme), sample_id in misnamed.items():
        yield (
            f"The sheet gives {analyte!r} for {sample_id!r}, whose programme is {programme}. "
            "Check the heading, and the sample's id."
        )
    if mixed := sorted({name for names in corrected.values() if len(names) > 1 for name in names}):
        yield (
            f"The same blanks were taken off the samples of the programmes {listed(mixed)}. If "
            "their filters differ, put each programme's rows in a sheet of its own."
        )
