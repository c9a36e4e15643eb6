"""hivol sim wait"""

from pathlib import Path

import click

from hivol.cli.board import progress_bar
from hivol.cli.output import example, json_option
from hivol.cli.params import Quantity
from hivol.cli.views.hands import report, state_option
from hivol.sim.hands import LONGEST_WAIT_S, ask

_SLICE_S = 1800


@click.command("wait", epilog=example("hivol sim wait 24h --state practice"))
@click.argument("duration", type=Quantity("duration", positive=True))
@state_option
@json_option
def command(duration: float, state: Path, as_json: bool) -> None:
    """Let time pass on a served board, as fast as this computer can."""
    if duration > LONGEST_WAIT_S:
        raise click.UsageError(f"Wait {LONGEST_WAIT_S // 86400} days at most.")
    left_s = duration
    with progress_bar("Waiting") as advance:
        while left_s > 0:
            ask(state, "wait", seconds=min(_SLICE_S, left_s))
            left_s -= _SLICE_S
            advance(min(1.0, 1 - left_s / duration))
    report(ask(state, "look"), as_json)
