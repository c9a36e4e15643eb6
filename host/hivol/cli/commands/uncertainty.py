"""hivol uncertainty"""

from pathlib import Path

import click

from hivol.cli import output
from hivol.cli.archive_options import assume_option
from hivol.cli.board import archive_option
from hivol.cli.views.result import print_budget
from hivol.cli.views.run import standard, uncertainty
from hivol.runs.archive import Archive
from hivol.runs.selection import find_run
from hivol.uncertainty import Assumptions


@click.command(
    "uncertainty",
    epilog=output.example(
        "hivol uncertainty PUF-0142 --assume orifice_percent=1", "hivol uncertainty > ours.toml"
    ),
)
@click.argument("name", metavar="[RUN]", required=False)
@archive_option
@assume_option
@output.json_option
def command(name: str | None, archive: Path, assumptions: Assumptions, as_json: bool) -> None:
    """Show the uncertainty budget of a run's standard volume.

    Without a RUN, print the assumptions in the form that --assume reads.
    """
    if name is not None:
        _show(Archive(archive), name, assumptions, as_json)
    elif as_json:
        output.print_json({"assumptions": vars(assumptions)})
    else:
        click.echo(assumptions.to_toml())


def _show(archive: Archive, name: str, assumptions: Assumptions, as_json: bool) -> None:
    run = find_run(archive, name).run
    budget = archive.budget(run, assumptions)
    if as_json:
        volume = {"volume_std_m3": budget.value, "volume_uncertainty_m3": round(budget.expanded, 6)}
        rest = {"budget": budget.rows(), "assumptions": vars(assumptions)}
        output.print_json({"run_id": run.run_id} | volume | rest)
    elif budget.components:
        print_budget(budget.rows(), "m³")
        click.echo(f"\nRun {run.run_id}: {budget.value:.3f} m³ {standard(run.reference_c)}")
        click.echo(f"Expanded uncertainty: {uncertainty(budget.expanded, budget.value)}")
    else:
        click.echo(f"Run {run.run_id} sampled no air, so it has no budget.")
