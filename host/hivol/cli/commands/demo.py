"""hivol demo"""

import dataclasses
import datetime
import tempfile
from pathlib import Path

import click

from hivol.cli.board import progress_bar
from hivol.cli.fit_view import print_fit
from hivol.cli.output import example, json_option, print_json
from hivol.cli.sim_view import print_outcome
from hivol.paths import DATA
from hivol.sim.job import run_scenario
from hivol.sim.scenario import load_scenario
from hivol.worksheets.sampler import fit_worksheet


@click.command("demo", epilog=example("hivol demo --out hivol-demo"))
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Keep the calibration and the archive in this folder.",
)
@json_option
def command(out: Path | None, as_json: bool) -> None:
    """Do the whole job on a simulated board: fit, upload, sample for a day, pull."""

    def step(text: str) -> None:
        click.secho(f"\n{text}\n", bold=True, err=as_json)

    step("1. Fit the TE-1000 worksheet")
    calibration = fit_worksheet(DATA / "te1000.csv").calibration
    if not as_json:
        print_fit(calibration)
    step("2. Upload it to a simulated board, sample 24 h of real weather at 0.225 m³/min, and pull")
    today = datetime.datetime.fromisoformat(f"{calibration.date}T00:00Z")
    scenario = dataclasses.replace(
        load_scenario(DATA / "day.toml"), start_unix_s=int(today.timestamp())
    )
    with tempfile.TemporaryDirectory() as scratch, progress_bar("Sampling") as advance:
        folder = out or Path(scratch)
        calibration.save(folder / "calibration.json")
        outcome = run_scenario(scenario, folder, calibration, advance, sample_id="demo")
    step("3. The totals")
    if as_json:
        print_json(outcome.to_json() | {"calibration": calibration.to_json()})
        return
    print_outcome(outcome)
    if out:
        click.echo(f"The archive is {out}. Try `hivol runs --archive {out}`.")
