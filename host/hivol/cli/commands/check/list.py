"""hivol check list"""

from pathlib import Path

import click
from click.core import ParameterSource

from hivol import times
from hivol.board import ports
from hivol.board.sampler import connect
from hivol.cli import options, output
from hivol.cli.board import archive_option, port_option
from hivol.cli.views.check import outcome
from hivol.errors import HivolError
from hivol.runs import check_log
from hivol.runs.archive import DEFAULT_FOLDER, Archive
from hivol.runs.check_log import LoggedCheck
from hivol.service import checks


@click.command(
    "list", epilog=output.example("hivol check list", "hivol check list --archive site-a")
)
@port_option
@archive_option
@output.json_option
def command(port: str | None, as_json: bool, archive: Path = DEFAULT_FOLDER) -> None:
    """Show the flow checks, leak checks and sensor adjustments, of a board or of an archive.

    It reads the archive if you give --archive, or if no board is plugged in. Only the archive
    knows which checks are void.
    """
    is_named = click.get_current_context().get_parameter_source("archive")
    if port and is_named is ParameterSource.COMMANDLINE:
        raise click.UsageError("Give --port or --archive, and not both.")
    if is_named is ParameterSource.COMMANDLINE or (archive.is_dir() and not _has_board(port)):
        found = _of_archive(Archive(archive))
    else:
        with connect(port) as sampler:
            info = sampler.info
            found = check_log.logged(info.serial, info.store, checks.stored_checks(sampler))
    if as_json:
        output.print_json({"checks": [check.to_json() for check in found]})
    elif found:
        headers = ("Check", "Sampler", "Time", "Kind", "Outcome")
        output.print_table(headers, map(_row, found), text_columns=range(len(headers)))
    else:
        click.echo("No check has been made yet.")


def _has_board(port: str | None) -> bool:
    try:
        ports.choose_port(port)
    except HivolError:
        output.note("No single board is plugged in, so these are the archive's checks.")
        return False
    return True


def _of_archive(archive: Archive) -> list[LoggedCheck]:
    logs = [archive.checks(serial) for serial in archive.samplers()]
    options.warn_all(problem for log in logs for problem in log.problems)
    return [check for log in logs for check in log.checks]


def _row(check: LoggedCheck) -> tuple[str, ...]:
    time = times.readable(str(check.record.get("time", "")))[:16]
    found = outcome(check.record) + " (void)" * check.is_void
    return check.id, check.sampler, time, check.kind + " audit" * check.is_audit, found
