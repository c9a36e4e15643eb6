"""hivol events"""

import dataclasses

import click

from hivol import times
from hivol.board.sampler import connect
from hivol.cli.board import port_option
from hivol.cli.output import example, json_option, print_json, print_table


@click.command("events", epilog=example("hivol events"))
@port_option
@json_option
def command(port: str | None, as_json: bool) -> None:
    """Show the board's log of boots, faults and changes."""
    with connect(port) as sampler:
        events = sampler.events()
    if as_json:
        print_json({"events": [dataclasses.asdict(event) for event in events]})
    else:
        rows = [(times.readable(e.time)[:19] if e.time else "unknown", e.text) for e in events]
        print_table(("Local standard time", "Event"), rows, text_columns=(0, 1))
