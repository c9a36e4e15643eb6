"""hivol check list"""

import click

from hivol import times
from hivol.board.sampler import connect
from hivol.cli import output
from hivol.cli.board import port_option
from hivol.cli.views.check import outcome
from hivol.service import checks


@click.command("list", epilog=output.example("hivol check list"))
@port_option
@output.json_option
def command(port: str | None, as_json: bool) -> None:
    """Show the flow checks, leak checks and sensor adjustments that the board keeps."""
    with connect(port) as sampler:
        records = checks.stored_checks(sampler)
    if as_json:
        output.print_json({"checks": records})
    elif records:
        rows = [(times.readable(each["time"]), each["kind"], outcome(each)) for each in records]
        output.print_table(("Time", "Check", "Outcome"), rows, text_columns=(0, 1, 2))
    else:
        click.echo("No check has been made yet.")
