"""hivol report"""

from pathlib import Path

import click

from hivol import files
from hivol.cli import options, output
from hivol.cli.archive_options import as_file, assume_option, check_target
from hivol.cli.board import archive_option
from hivol.runs.archive import Archive
from hivol.runs.selection import find_check, find_run, names_calibration
from hivol.uncertainty import Assumptions


@click.command(
    "report",
    epilog=output.example(
        "hivol report PUF-0142 --archive site-a -o run.html", "hivol report cal.json -o cal.html"
    ),
)
@click.argument("subject", metavar="RUN|CHECK|CALIBRATION")
@archive_option
@click.option("-o", "--output", "target", type=options.FILE, help="By default, its id and .html.")
@assume_option
@output.json_option
def command(
    subject: str, archive: Path, target: Path | None, assumptions: Assumptions, as_json: bool
) -> None:
    """Write the report of a run, a check or a calibration, as one HTML file.

    Name a run by its id or its sample's. Name a check by its id. Name a calibration by its id in
    the archive, or by the file that `calibrate fit`, `orifice fit` or `rotameter fit` saved.
    """
    if target and target.suffix.lower() == ".pdf":
        raise click.UsageError("A report is HTML. Write it as .html, and print that to PDF.")
    source = as_file(subject)
    kind, name, page = _page(subject, source, Archive(archive), assumptions)
    target = target or Path(f"{name}.html")
    check_target(target, archive, source)
    files.write_bytes(target, page.encode())
    if as_json:
        output.print_json({"file": str(target), "kind": kind, "id": name})
    else:
        click.echo(f"Wrote {target}, the report of {kind} {name}.")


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
