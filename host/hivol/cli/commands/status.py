"""hivol status"""

import contextlib

import click

from hivol.board.sampler import connect
from hivol.cli.board import port_option
from hivol.cli.output import example, json_option, print_fields, print_json, warn
from hivol.cli.params import Quantity
from hivol.cli.views.status import status_fields


@click.command("status", epilog=example("hivol status", "hivol status --watch"))
@click.option("--watch", is_flag=True, help="Keep showing it, with a trace of the flow.")
@click.option(
    "--every",
    "every_s",
    type=Quantity("duration", positive=True),
    default="1s",
    help="With --watch, the time between two looks. By default 1s.",
)
@click.option("--until-done", is_flag=True, help="Watch, and end when no run is under way.")
@port_option
@json_option
def command(watch: bool, every_s: float, until_done: bool, port: str | None, as_json: bool) -> None:
    """Show what the board is doing. This never disturbs a sample, and nor does Ctrl-C."""
    if watch or until_done:
        from hivol.cli.views.watch import watch_board

        with contextlib.suppress(KeyboardInterrupt):
            watch_board(port, every_s, until_done, on_standard_error=as_json)
        if not as_json:
            return
    with connect(port) as sampler:
        status = sampler.status()
    if as_json:
        print_json(status.to_json())
    else:
        print_fields(status_fields(status))
    for warning in status.warnings:
        warn(warning)
