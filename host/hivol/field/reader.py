"""From field sheets to runs, without an archive."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from hivol.errors import InputError
from hivol.field import doubts, headings, marks, rows
from hivol.field.given import Given
from hivol.field.page import Line, Page
from hivol.field.strays import strays
from hivol.runs.hand import FieldRun, new_run_id
from hivol.runs.sites import name_key
from hivol.runs.summary import Summary
from hivol.tables import Field, Table, fields
from hivol.tables.grid import listed
from hivol.tables.layout import Header
from hivol.tables.reader import has_table, read_tables
from hivol.tables.roles import IGNORE, Roles
from hivol.tables.splits import SPLIT_NUMBER
from hivol.worksheets.account import Account, account_of
from hivol.worksheets.doubts import hint

MAX_ROWS = 20_000  # in one reading
REPEATED = "are the same, and count once."  # how the warning of such rows ends
_MOST_TOLD = 10  # of the rows that cannot be read

Paths = Path | str | Sequence[Path | str]


@dataclass(frozen=True)
class Part:
    """How one table was read. Masses and all else that is not field data are left alone."""

    source: str  # the file's name, and the sheet's in a workbook of several
    account: Account  # in words, for the user
    columns: dict[str, str]  # each heading that was understood, with its role
    lines: list[int]  # the numbers of the rows that hold settings, such as the slope


@dataclass
class FieldSheet:
    """What one or more files hold. `runs` are in the order of their rows."""

    runs: list[FieldRun] = field(default_factory=list)
    blanks: list[str] = field(default_factory=list)  # the ids of field blanks, which are no runs
    unused: list[str] = field(default_factory=list)  # where rows are not filled in yet
    bad_rows: list[str] = field(default_factory=list)  # why each one was left out
    parts: list[Part] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def summaries(self) -> list[Summary]:
        return [run.summary for run in self.runs]


def holds_field_data(
    path: Path | str,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    roles: Mapping[str, str] | None = None,
) -> bool:
    """Whether a table has dates, and readings, flows or volumes. Only its top is read.

    `roles` may hold other readers' too.
    """
    told = Roles(own_roles(roles), [*headings.COLUMNS, *headings.SETTINGS])
    return has_table(
        path, headings.COLUMNS, is_field_header, sheet=sheet, encoding=encoding, roles=told
    )


def own_roles(roles: Mapping[str, str] | None) -> dict[str, str]:
    """The same, but with `ignore` for each role that is not a field sheet's."""
    known = [*headings.COLUMNS, *headings.SETTINGS]
    return {name: r if fields.match(r, known) else IGNORE for name, r in (roles or {}).items()}


def read_field_sheet(
    paths: Paths,
    given: Given | None = None,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    roles: Mapping[str, str] | None = None,
    skip_bad_rows: bool = False,
) -> FieldSheet:
    """Read one file or several, and in a workbook every sheet that holds field data.

    `roles` says what a column or a line holds, by its heading, or `ignore`. If any row cannot be
    read, one error names them all, unless `skip_bad_rows` leaves them in `bad_rows`.
    """
    named = [paths] if isinstance(paths, str | os.PathLike) else paths
    tables = _tables(named, sheet=sheet, encoding=encoding, roles=roles)
    if sum(len(table.rows) for table in tables) > MAX_ROWS:
        raise InputError(f"That is over {MAX_ROWS} rows of field data. Import a part at a time.")
    found = FieldSheet()
    for table in tables:
        _read_table(Page(table, given or Given(), roles, len(tables) == 1), roles, found)
    found.runs = _freed_filters(found.runs)
    found.runs = _each_once(found)
    _mind_strays(found)
    found.bad_rows = list(dict.fromkeys(found.bad_rows))
    if found.bad_rows and not (skip_bad_rows and found.runs):
        raise _refusal(found)
    found.warnings += [*doubts.overlaps(found.runs), *doubts.shared_lines(found.runs)]
    found.warnings = list(dict.fromkeys(found.warnings))
    return found


def _tables(paths: Sequence[Path | str], **form: Any) -> list[Table]:
    """On a form for one filter, a start and an end side by side look like a split number."""
    try:
        return read_tables(paths, headings.COLUMNS, headings.SETTINGS, is_field_header, **form)
    except InputError as error:
        for path in paths if SPLIT_NUMBER in str(error) else ():
            if not holds_field_data(path, **form):
                raise InputError(
                    f"{path} has no table with a row for each filter, and a form for one filter "
                    "cannot be read. `hivol import --blank FILE` writes a sheet to go by."
                ) from error
        raise


def is_field_header(header: Header) -> bool:
    return not _lacking({each.field for each in header.matches if each})


def _lacking(present: Collection[Field]) -> str:
    if not any(each in present for each in headings.DAYS):
        return "dates, such as `Date`"
    if not any(each in present for each in headings.MEASURES):
        return "readings, flows or volumes, such as `Start reading` or `Volume (m3)`"
    return ""


def _read_table(page: Page, roles: Mapping[str, str] | None, found: FieldSheet) -> None:
    table = page.table
    if lacking := _lacking(page.columns):
        raise InputError(
            f"{table.source} has no column of {lacking}. `hivol import --blank FILE` writes a "
            f"sheet to go by.{hint(table)}"
        )
    lines = list(page.entries())
    doubts.refuse_doubtful(page, roles)
    earlier = len(found.runs)
    for line in lines:
        try:
            _read_row(line, found)
        except InputError as error:
            found.bad_rows.append(str(error))
    doubts.mind_programme(page, found.runs[earlier:])
    found.parts.append(_part(table, account_of(table, page.set_aside)))
    found.warnings += [*page.warnings, *doubts.remarks(table.source, found.runs[earlier:])]


def _read_row(line: Line, found: FieldSheet) -> None:
    sample_id = rows.sample_id_of(line)
    said = marks.marks_of(line, sample_id)
    if said.kind == "blank":
        found.blanks.append(sample_id or line.where)
        if marks.has_figures(line):
            line.page.warn(f"{line.where} is marked as a blank, so its figures are not used.")
    elif rows.is_unused(line, said):
        found.unused.append(line.where)
    else:
        found.runs.append(rows.run_of(line, said))


def _part(table: Table, account: Account) -> Part:
    columns = {each.heading: each.field.name for each in table.columns if each.known}
    return Part(table.source, account, columns, sorted({cell.row for cell in table.labelled}))


def _freed_filters(runs: list[FieldRun]) -> list[FieldRun]:
    """A filter that missed its day often stays for the next, and is then that run's alone."""
    used = {name_key(run.row.sample_id) for run in runs if run.row.state != "missed"}
    return [
        replace(run, row=replace(run.row, sample_id=""))
        if run.row.state == "missed" and name_key(run.row.sample_id) in used
        else run
        for run in runs
    ]


def _each_once(found: FieldSheet) -> list[FieldRun]:
    """A row that is repeated counts once. Two that differ cannot both be one filter's."""
    by_label: dict[tuple[str, ...], list[FieldRun]] = {}
    for run in found.runs:
        row = run.row
        label = (
            name_key(row.sampler),
            name_key(row.sample_id),
            row.day if row.sample_id else row.start,
        )
        by_label.setdefault(label, []).append(run)
    kept: dict[str, FieldRun] = {}
    for first, *others in by_label.values():
        places = listed(map(doubts.where, (first, *others)))
        if any((each.row, each.calibration) != (first.row, first.calibration) for each in others):
            found.bad_rows.append(f"{places} {_at_odds(first)}")
            continue
        found.warnings += [f"{places} {REPEATED}"] * bool(others)
        ids = (new_run_id(first.row, attempt) for attempt in range(len(kept) + 1))
        run_id = next(each for each in ids if each not in kept)
        kept[run_id] = replace(first, run_id=run_id)
    return list(kept.values())


def _mind_strays(found: FieldSheet) -> None:
    refused = set()
    for stray in strays(found.runs):
        if stray.is_impossible:
            found.bad_rows.append(stray.words)
            refused.add(stray.run.run_id)
        else:
            found.warnings.append(stray.words)
    found.runs = [run for run in found.runs if run.run_id not in refused]


def _at_odds(run: FieldRun) -> str:
    if run.row.sample_id:
        return "are of one filter, and differ. Keep the right one."
    return (
        "start at the same time, and differ. If they are of two samplers, put a line `sampler` "
        "above each one's rows, or add a column `Sampler`. Otherwise keep the right one."
    )


def _refusal(found: FieldSheet) -> InputError:
    told, more = found.bad_rows[:_MOST_TOLD], len(found.bad_rows) - _MOST_TOLD
    if more > 0:
        told.append(f"There are {more} more such rows.")
    if found.runs:
        told.append(
            f"No row was taken. `hivol import --skip-bad-rows` takes the {len(found.runs)} "
            "that can be read."
        )
    return InputError("\n".join(told))
