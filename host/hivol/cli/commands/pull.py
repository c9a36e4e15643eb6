"""hivol pull"""

import dataclasses
from collections import Counter
from pathlib import Path

import click

from hivol.board.pull import Pulled
from hivol.board.sampler import connect
from hivol.board.status import Status
from hivol.cli import output
from hivol.cli.board import archive_option, port_option, progress_bar
from hivol.cli.clashes import name_warnings
from hivol.cli.views.run import print_changed, print_flag_key, print_run, print_runs, standard
from hivol.runs.archive import Archive

_SHOWN_IN_FULL = 3


@click.command("pull", epilog=output.example("hivol pull --archive site-a"))
@archive_option
@port_option
@output.json_option
def command(archive: Path, port: str | None, as_json: bool) -> None:
    """Download what is new, and print the totals.

    It is safe to repeat, to interrupt, and to use during a run. Each volume is recomputed from
    its minute records; if that disagrees with the board's total, the exit status is 3.
    """
    with connect(port) as sampler, progress_bar("Pulling") as advance:
        pulled = sampler.pull(archive, lambda fetched, expected: advance(fetched / expected))
        status = sampler.status()
    if as_json:
        in_progress = status.run and dataclasses.asdict(status.run)
        output.print_json(dataclasses.asdict(pulled) | {"in_progress": in_progress})
    else:
        _print(pulled, status, archive)
    for problem in pulled.problems + _clashes(pulled, status, archive):
        output.warn(problem)
    if disputed := [run.run_id for run in pulled.runs if "volume_mismatch" in run.flags]:
        output.warn(f"The records do not bear out the board's total of {', '.join(disputed)}.")
        output.exit_outside_limits()


def _print(pulled: Pulled, status: Status, archive: Path) -> None:
    if len(pulled.runs) > _SHOWN_IN_FULL:
        print_runs(pulled.runs)
        print_flag_key(pulled.runs)
    else:
        for run in pulled.runs:
            print_run(run)
            click.echo()
    click.echo(f"{len(pulled.runs) or 'No'} new run(s); the archive is {archive}.")
    print_changed(pulled.changed)
    if status.run:
        so_far = f"{status.run.volume_std_m3:.3f} m³ {standard(status.reference_c)}"
        click.echo(f"Run {status.run.run_id} is under way, with {so_far} so far.")


def _clashes(pulled: Pulled, status: Status, archive: Path) -> list[str]:
    """Of the new runs' sample ids, and of the sampler's name."""
    entries = Archive(archive).runs().entries if pulled.runs else []
    counts = Counter(entry.run.sample_id for entry in entries)
    return name_warnings(entries, status.sampler, status.name) + [
        f"{counts[name]} runs have the sample id {name!r}. Correct one with `hivol amend`, or tell "
        "the laboratory each run's own id."
        for name in sorted({run.sample_id for run in pulled.runs if run.sample_id})
        if counts[name] > 1
    ]
