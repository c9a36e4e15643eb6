"""hivol clock"""

import time

import click

from hivol import times
from hivol.board.sampler import Sampler, connect
from hivol.cli.board import port_option, warn_of_offset
from hivol.cli.output import example, json_option, print_fields, print_json, warn


@click.group("clock", epilog=example("hivol clock set"))
def command() -> None:
    """Compare the board's clock with this computer's, or set it."""


@command.command(epilog=example("hivol clock show"))
@port_option
@json_option
def show(port: str | None, as_json: bool) -> None:
    """Show both clocks, in the board's local standard time."""
    with connect(port) as sampler:
        _report(sampler, as_json)


@command.command("set", epilog=example("hivol clock set"))
@port_option
@json_option
def set_(port: str | None, as_json: bool) -> None:
    """Set the board's clock to this computer's. A run's duration and volume do not change."""
    with connect(port) as sampler:
        sampler.set_clock()
        _report(sampler, as_json)


def _report(sampler: Sampler, as_json: bool) -> None:
    status, offset_h = sampler.status(), float(sampler.settings()["utc_offset_h"])
    pc_time, ahead_s = times.iso(time.time(), offset_h), status.clock_ahead_s
    if as_json:
        print_json(
            {"board": status.time, "pc": pc_time, "ahead_s": ahead_s, "utc_offset_h": offset_h}
        )
    else:
        fields = [("Board", times.readable(status.time) if status.time else "not set")]
        fields.append(("This computer", times.readable(pc_time)))
        if ahead_s is not None:
            side = "ahead" if ahead_s > 0 else "behind"
            gap = f"{times.span(abs(ahead_s))} {side}" if abs(ahead_s) >= 1 else "within 1 s"
            fields.append(("The board is", gap))
        print_fields(fields)
    for warning in status.warnings:
        if "clock" in warning:
            warn(warning)
    warn_of_offset(sampler)
