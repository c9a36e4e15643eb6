"""A check's report."""

from hivol.checks import FINDINGS, Adjustment, read_check
from hivol.errors import InputError
from hivol.report.page import render
from hivol.runs.archive import Archive
from hivol.runs.selection import last_names


def check_report(archive: Archive, check_id: str) -> str:
    """The page of a check or an adjustment, with the runs that it counts against."""
    if not (check := archive.find_check(check_id)):
        raise InputError(f"{archive.folder} has no check {check_id!r}. Pull from its sampler.")
    entries = [each for each in archive.runs().entries if each.pulled.sampler == check.sampler]
    return render(
        "check",
        check=check,
        found=read_check(check.record, FINDINGS.get(check.kind, Adjustment)).finding,
        name=last_names(entries).get(check.sampler),
        runs=[entry.run for entry in entries if check.id in entry.failed_checks],
    )
