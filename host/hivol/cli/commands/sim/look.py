"""hivol sim look"""

from pathlib import Path

import click

from hivol.cli.output import example, json_option
from hivol.cli.views.hands import report, state_option
from hivol.sim.hands import ask


@click.command("look", epilog=example("hivol sim look --state practice"))
@state_option
@json_option
def command(state: Path, as_json: bool) -> None:
    """Read a served sampler's manometer, and see what its air really does."""
    report(ask(state, "look"), as_json)
