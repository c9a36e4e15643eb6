"""hivol demo"""

import dataclasses
import datetime
import tempfile
from pathlib import Path

import click

from hivol import files
from hivol.cli.board import progress_bar
from hivol.cli.output import example, json_option, print_json
from hivol.cli.views.fit import print_fit
from hivol.cli.views.sim import print_outcome
from hivol.paths import DATA
from hivol.runs.archive import Archive
from hivol.sim.job import Outcome, run_scenario
from hivol.sim.scenario import load_scenario
from hivol.worksheets.sampler import fit_worksheet


@click.command("demo", epilog=example("hivol demo --out hivol-demo"))
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Keep the calibration, the archive and both reports in this folder.",
)
@json_option
def command(out: Path | None, as_json: bool) -> None:
    """Do the whole job on a simulated board: fit, upload, sample for a day, pull, report."""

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
    reports = _write_reports(outcome, out) if out else []
    step("3. The totals")
    if as_json:
        print_json(outcome.to_json() | {"calibration": calibration.to_json(), "reports": reports})
        return
    print_outcome(outcome)
    if out:
        step("4. The reports, to open in a browser")
        click.echo("\n".join(reports))
        click.echo(f"\n`hivol runs --archive {out}` lists what the archive holds.")
    else:
        click.echo("With --out DIR, the demo keeps its archive and writes both reports.")


def _write_reports(outcome: Outcome, folder: Path) -> list[str]:
    from hivol import report

    pages = {
        folder / "run-report.html": report.run_report(Archive(folder), outcome.run.run_id),
        folder / "calibration-report.html": report.calibration_report(outcome.calibration),
    }
    for path, page in pages.items():
        files.write_bytes(path, page.encode())
    return [str(path) for path in pages]
