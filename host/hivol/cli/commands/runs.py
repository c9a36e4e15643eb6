"""hivol runs"""

from pathlib import Path

import click

from hivol.archive import Archive
from hivol.cli.board import archive_option
from hivol.cli.output import example, json_option, print_json, warn
from hivol.cli.run_view import print_runs


@click.command("runs", epilog=example("hivol runs --archive site-a"))
@archive_option
@json_option
def command(archive: Path, as_json: bool) -> None:
    """List the runs in an archive."""
    listing = Archive(archive).runs()
    if as_json:
        print_json({"runs": [run.to_json() for run in listing.runs], "problems": listing.problems})
    elif listing.runs:
        print_runs(listing.runs)
    else:
        click.echo(f"There are no runs in {archive}. `hivol pull` fetches them from a board.")
    for problem in listing.problems:
        warn(problem)
