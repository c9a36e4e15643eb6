"""hivol report"""

from pathlib import Path

import click

from hivol import files
from hivol.cli import output
from hivol.cli.archive_options import as_file, assume_option, check_target, selection_options
from hivol.cli.board import archive_option
from hivol.cli.targets import Target
from hivol.errors import InputError
from hivol.runs.archive import Archive
from hivol.runs.selection import Selection, find_check, find_run, names_calibration
from hivol.runs.summary import Entry
from hivol.uncertainty import Assumptions

_FOLDER, _CONTENTS = Path("reports"), "index.html"
_OURS, _MOST_CONTENTS_BYTES = b"Written by hivol", 50_000_000  # that is in its footer
_UNFILTERED = Selection()


@click.command(
    "report",
    epilog=output.example(
        "hivol report PUF-0142 --archive site-a -o run.html",
        "hivol report cal.json -o cal.html",
        "hivol report --since 2026-11-01 --until 2026-11-30 -o november",
    ),
)
@click.argument("subject", metavar="[RUN...|CHECK|CALIBRATION]", nargs=-1)
@archive_option
@click.option(
    "-o",
    "--output",
    "target",
    type=Target(dir_okay=True),
    help=f"By default, its id and .html. For several runs it is a folder, by default {_FOLDER}.",
)
@click.option("--all", "every", is_flag=True, help="Of every run in the archive.")
@selection_options
@assume_option
@output.json_option
def command(
    subject: tuple[str, ...],
    archive: Path,
    target: Path | None,
    assumptions: Assumptions,
    as_json: bool,
    every: bool = False,
    selection: Selection = _UNFILTERED,
) -> None:
    """Write the report of a run, a check or a calibration, as one HTML file.

    Name a run by its id or its sample's. Name a check by its id. Name a calibration by its id in
    the archive, or by the file that `calibrate fit`, `orifice fit` or `rotameter fit` saved.

    Several runs, or those that --all, --sampler or the days choose, get a file each and a page
    that lists them.
    """
    if bool(subject) == (every or selection != _UNFILTERED):
        raise click.UsageError(
            "Either name what to report, or choose runs with --all, --sampler, --since or --until."
        )
    if target and target.suffix.lower() == ".pdf":
        raise click.UsageError("A report is HTML. Write it as .html, and print that to PDF.")
    if len(subject) == 1:
        _write_one(subject[0], archive, target, assumptions, as_json)
        return
    if target and (target.suffix.lower() in (".html", ".htm") or target.is_file()):
        raise click.UsageError("Each run gets a file of its own. Give -o the name of a folder.")
    entries = _chosen(Archive(archive), subject, selection)
    _write_many(entries, archive, target or _FOLDER, assumptions, as_json)


def _write_one(
    subject: str, archive: Path, target: Path | None, assumptions: Assumptions, as_json: bool
) -> None:
    source = as_file(subject)
    kind, name, page = _page(subject, source, Archive(archive), assumptions)
    if target is None or target.is_dir():
        target = (target or Path()) / f"{name}.html"
    check_target(target, archive, source)
    files.write_bytes(target, page.encode())
    if as_json:
        output.print_json({"file": str(target), "kind": kind, "id": name})
    else:
        click.echo(f"Wrote {target}, the report of {kind} {name}.")


def _chosen(archive: Archive, names: tuple[str, ...], selection: Selection) -> list[Entry]:
    if names:
        found = (find_run(archive, name) for name in names)
        return list({entry.run.run_id: entry for entry in found}.values())
    listing = archive.runs()
    for problem in listing.problems:
        output.warn(problem)
    if entries := selection.of(listing.entries):
        return entries
    raise InputError(f"No run in {archive.folder} passes these filters. `hivol runs` lists them.")


def _write_many(
    entries: list[Entry], archive: Path, folder: Path, assumptions: Assumptions, as_json: bool
) -> None:
    """Every run's files are checked before the first report is written."""
    from hivol import report

    store, contents = Archive(archive), folder / _CONTENTS
    check_target(contents, archive)
    if contents.is_file() and _OURS not in files.read_start(contents, _MOST_CONTENTS_BYTES):
        raise InputError(f"{contents} is a page that hivol did not write. Give -o another folder.")
    runs = [store.assuming(store.entry(entry.run.run_id), assumptions) for entry in entries]
    paths = {run.run_id: folder / f"{run.run_id}.html" for run in runs}
    for run_id, path in paths.items():
        files.write_bytes(path, report.run_report(store, run_id, assumptions).encode())
    files.write_bytes(contents, report.contents_page(runs).encode())
    if as_json:
        each = [{"file": str(path), "kind": "run", "id": name} for name, path in paths.items()]
        output.print_json({"file": str(contents), "reports": each})
    else:
        click.echo(f"Wrote the reports of {len(runs)} run(s). {contents} lists them.")


def _page(
    subject: str, source: Path | None, archive: Archive, assumptions: Assumptions
) -> tuple[str, str, str]:
    from hivol import report

    if not source and find_check(archive, subject):
        return "check", subject, report.check_report(archive, subject)
    if source or names_calibration(archive, subject):
        found = report.load_calibration(source) if source else archive.find_calibration(subject)
        return "calibration", found.id, report.calibration_report(found, assumptions)
    run_id = find_run(archive, subject).pulled.run_id
    return "run", run_id, report.run_report(archive, run_id, assumptions)
