"""hivol brushes"""

import click

from hivol.board.sampler import connect
from hivol.cli.board import port_option
from hivol.cli.output import example, json_option, print_json


@click.group("brushes", epilog=example("hivol brushes reset"))
def command() -> None:
    """Count the blower's hours since its brushes were changed. `status` shows them."""


@command.command(epilog=example("hivol brushes reset"))
@port_option
@json_option
def reset(port: str | None, as_json: bool) -> None:
    """Say that the brushes are new. The old count goes into the event log."""
    with connect(port) as sampler:
        hours = sampler.status().blower_h
        sampler.reset_brushes()
    if as_json:
        print_json({"blower_h_before": hours})
    else:
        click.echo(f"The old brushes ran {hours:.1f} h. Run the new ones in, then calibrate again.")
