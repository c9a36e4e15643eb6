"""hivol sim fit"""

from pathlib import Path

import click

from hivol.cli.output import example, json_option
from hivol.cli.views.hands import report, state_option
from hivol.sim.hands import FITTINGS, ask


@click.command("fit", epilog=example("hivol sim fit orifice --state practice"))
@click.argument("what", type=click.Choice(FITTINGS))
@state_option
@json_option
def command(what: str, state: Path, as_json: bool) -> None:
    """Put a clean filter, the orifice, or a plug for the leak check on a served sampler."""
    report(ask(state, "fit", what=what), as_json)
