"""hivol sim serve"""

import contextlib
from pathlib import Path

import click

from hivol.cli.output import example, note
from hivol.cli.params import Quantity
from hivol.sim.serve import serve


@click.command("serve", epilog=example("hivol sim serve --state practice --speed 60"))
@click.option(
    "--state",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="The folder that keeps the board's flash.",
)
@click.option(
    "--speed",
    type=Quantity("number", positive=True),
    default=1.0,
    help="Simulated seconds in each real one, as far as this machine can.",
)
@click.option("--inlet", is_flag=True, help="Fit the second barometer, at the venturi's inlet.")
def command(state: Path, speed: float, inlet: bool) -> None:
    """Run a board for the other commands to use. The first line printed is its port."""

    def announce(port: str) -> None:
        click.echo(port)
        note(f"In another terminal, try `hivol status --port {port}`. Ctrl-C cuts the power.")

    with contextlib.suppress(KeyboardInterrupt):
        serve(state, speed, inlet, announce)
