"""hivol status"""

import click

from hivol.cli.board import port_option
from hivol.cli.output import example, json_option, print_fields, print_json, warn
from hivol.cli.status_view import status_fields
from hivol.sampler import connect


@click.command("status", epilog=example("hivol status"))
@port_option
@json_option
def command(port: str | None, as_json: bool) -> None:
    """Show what the board is doing. This never disturbs a sample."""
    with connect(port) as sampler:
        status = sampler.status()
    if as_json:
        print_json(status.to_json())
    else:
        print_fields(status_fields(status))
    for warning in status.warnings:
        warn(warning)
