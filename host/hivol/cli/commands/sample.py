"""hivol sample"""

from pathlib import Path

import click

from hivol import times
from hivol.board.sampler import connect
from hivol.cli.board import clash_option, port_option
from hivol.cli.clashes import beside, sample_warnings
from hivol.cli.output import example, json_option, print_json, warn


@click.group("sample", epilog=example("hivol sample load PUF-18"))
def command() -> None:
    """Tell the board that a fresh filter is in."""


@command.command(epilog=example("hivol sample load PUF-18"))
@click.argument("sample_id", default="", metavar="[ID]")
@clash_option
@port_option
@json_option
def load(sample_id: str, port: str | None, as_json: bool, archive: Path | None = None) -> None:
    """Let the next scheduled run go ahead, on this sample.

    A filter is sampled once: without a newly loaded one, a scheduled run is logged as missed.
    Holding the board's button for 3 s loads a sample without an id.
    """
    _change(sample_id, port, as_json, archive)


@command.command(epilog=example("hivol sample unload"))
@port_option
@json_option
def unload(port: str | None, as_json: bool) -> None:
    """Take back a `sample load`."""
    _change(None, port, as_json)


def _change(
    sample_id: str | None, port: str | None, as_json: bool, archive: Path | None = None
) -> None:
    with connect(port) as sampler:
        clashes = sample_warnings(sampler.status(), sample_id, archive)
        sampler.load_sample(sample_id)
        status = sampler.status()
    next_start = status.next_start
    if as_json:
        print_json({"loaded_sample": sample_id, "next_start": next_start})
    elif sample_id is None:
        click.echo("No sample is loaded.")
    else:
        when = f"for {times.readable(next_start)}" if next_start else "and nothing is scheduled"
        click.echo(f"Sample {sample_id or '(no id)'} is loaded, {when}.")
    for warning in beside(clashes, status):
        warn(warning)
