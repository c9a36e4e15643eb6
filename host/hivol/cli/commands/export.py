"""hivol export"""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import click

from hivol.cli import options, output
from hivol.cli.archive_options import (
    LabOptions,
    assume_option,
    check_target,
    gathered,
    lab_options,
    selection_options,
)
from hivol.cli.board import archive_option
from hivol.cli.views.result import warn_of_joining
from hivol.export import aqs, tables
from hivol.export.aqs_file import aqs_file
from hivol.results import Results
from hivol.runs.archive import Archive
from hivol.runs.selection import Selection, shared_names
from hivol.tables import write_table
from hivol.tables.writer import Rows
from hivol.uncertainty import Assumptions

_FORMATS = ("csv", "xlsx", "aqs")


@dataclass(frozen=True)
class _Aqs:
    site: str | None
    parameter: tuple[str, ...]
    method: str | None
    poc: str
    unit: str
    agency: str
    duration_code: str
    frequency: str
    update: bool
    only: Literal["rd", "qa"] | None
    non_detects: aqs.NonDetects

    def monitor(self) -> aqs.Monitor:
        if not (self.site and self.parameter and self.method):
            raise click.UsageError("AQS needs the monitor's --site, --parameter and --method.")
        pairs = (text.rpartition("=") for text in self.parameter)
        codes = {name.strip(): code.strip() for name, _, code in pairs}
        if len(codes) < len(self.parameter):
            raise click.UsageError("Give each --parameter an analyte of its own, as ANALYTE=CODE.")
        rest = (self.poc, self.unit, self.agency, self.duration_code, self.frequency)
        return aqs.Monitor(self.site, codes, self.method, *rest, "U" if self.update else "I")


_aqs_options = gathered(
    "codes",
    _Aqs,
    click.option("--site", metavar="SS-CCC-NNNN", help="AQS: state, county and site."),
    click.option("--parameter", multiple=True, metavar="[ANALYTE=]CODE", help="AQS: repeatable."),
    click.option("--method", metavar="CODE", help="AQS: the method's code."),
    click.option("--poc", default="1", metavar="N", help="AQS: the monitor's number; else 1."),
    click.option("--unit", default="001", metavar="CODE", help="AQS: else 001, µg/m³ at 25 °C."),
    click.option("--agency", default="", metavar="CODE", help="AQS: who made the flow checks."),
    click.option("--duration-code", default="", metavar="CODE", help="AQS: else from the plan."),
    click.option("--frequency", default="", metavar="CODE", help="AQS: the sampling frequency."),
    click.option("--update", is_flag=True, help="AQS: change what was sent before."),
    click.option("--only", type=click.Choice(["rd", "qa"]), help="AQS: raw data, or flow checks."),
    click.option(
        "--non-detects",
        type=click.Choice(["half", "zero"]),
        default="half",
        help="AQS: half the limit with qualifier MS (the default), or zero with ND.",
    ),
)


@click.command(
    "export",
    epilog=output.example(
        "hivol export --archive site-a -o runs.xlsx",
        "hivol export --results weights.csv --format aqs -o tsp.txt \\",
        "  --site 37-081-0013 --parameter 11101 --method 091",
    ),
)
@archive_option
@click.option("--format", "form", type=click.Choice(_FORMATS), help="Else by the file's ending.")
@click.option("-o", "--output", "target", type=options.FILE, required=True, help="What to write.")
@selection_options
@click.option("--results", "lab_file", type=options.FILE, help="A laboratory's sheet.")
@lab_options
@assume_option
@_aqs_options
@output.json_option
def command(
    archive: Path,
    form: str | None,
    target: Path,
    selection: Selection,
    lab_file: Path | None,
    lab: LabOptions,
    assumptions: Assumptions,
    codes: _Aqs,
    as_json: bool,
) -> None:
    """Write run totals, or with --results concentrations, as CSV, xlsx or AQS transactions."""
    form, store = _format(form, target), Archive(archive)
    check_target(target, archive, lab_file)
    joined = lab.results(lab_file, store, assumptions) if lab_file else None
    if joined:
        warn_of_joining(joined)
    if form == "aqs":
        count = _write_aqs(target, store, selection, joined, codes)
    else:
        rows = _rows(store, selection, joined, assumptions)
        write_table(target, rows, f".{form}")
        count = len(rows) - 1
    if as_json:
        output.print_json({"file": str(target), "format": form, "count": count})
    else:
        click.echo(f"Wrote {count} {'transaction' if form == 'aqs' else 'row'}(s) to {target}.")


def _format(form: str | None, target: Path) -> str:
    ending = target.suffix.lower()[1:]
    if not (form or ending in _FORMATS):
        raise click.UsageError("Give --format, or end the file's name in .csv, .xlsx or .aqs.")
    if form and ending in _FORMATS and form != ending:
        raise click.UsageError(f"{target} is not a name for {form}. Change its ending.")
    return form or ending


def _rows(
    archive: Archive, selection: Selection, joined: Results | None, assumptions: Assumptions
) -> Rows:
    listing = archive.runs()
    entries = selection.of(listing.entries)
    options.warn_all(shared_names(listing.entries, [selection.sampler]))
    if joined:
        return tables.result_rows(tables.chosen_results(joined.results, entries, selection))
    options.warn_all(listing.problems)
    return tables.run_rows(archive, entries, assumptions)


def _write_aqs(
    target: Path, archive: Archive, selection: Selection, joined: Results | None, codes: _Aqs
) -> int:
    results, told = (joined.results, joined.warnings) if joined else ([], [])
    made = aqs_file(
        archive, codes.monitor(), results, selection, only=codes.only, non_detects=codes.non_detects
    )
    options.warn_all(warning for warning in made.warnings if warning not in told)
    made.save(target)
    return len(made.lines)
