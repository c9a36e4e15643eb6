"""hivol sim run"""

import tempfile
from pathlib import Path

import click

from hivol.cli.board import progress_bar
from hivol.cli.output import example, json_option, note, print_json
from hivol.cli.views.sim import print_outcome
from hivol.sim.job import run_scenario
from hivol.sim.scenario import load_scenario


@click.command("run", epilog=example("hivol sim run day.toml --archive simulated"))
@click.argument("scenario", type=click.Path(dir_okay=False, path_type=Path))
@click.option(
    "--archive",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Keep the pulled run in this archive.",
)
@json_option
def command(scenario: Path, archive: Path | None, as_json: bool) -> None:
    """Calibrate, sample and pull as a SCENARIO file says, at full speed."""
    loaded = load_scenario(scenario)
    for sentence in loaded.notes:
        note(sentence)
    with tempfile.TemporaryDirectory() as scratch, progress_bar("Simulating") as advance:
        outcome = run_scenario(loaded, archive or Path(scratch), progress=advance)
    if as_json:
        print_json(outcome.to_json())
    else:
        print_outcome(outcome)
