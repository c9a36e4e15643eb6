"""hivol run"""

from datetime import datetime
from pathlib import Path

import click

from hivol import times
from hivol.basis import Basis
from hivol.board.sampler import connect
from hivol.board.status import Status
from hivol.board.wanted import wanted
from hivol.cli import board
from hivol.cli.clashes import beside, sample_warnings
from hivol.cli.output import example, json_option, note, print_json, warn, wrapped
from hivol.cli.trigger_options import chosen_trigger, trigger_options
from hivol.cli.views.run import standard
from hivol.cli.views.trigger import state_words
from hivol.errors import HivolError
from hivol.plans import Plan
from hivol.runs import flags

_ZERO_S = 30  # at most, if the blower has only just stopped
_AS_PLANNED = ("completed", "volume_reached", "time_reached")


@click.group("run", epilog=example("hivol run start --flow 225L/min --duration 24h"))
def command() -> None:
    """Sample now, or stop."""


@command.command(
    epilog=example(
        "hivol run start --flow 225L/min --duration 24h --sample PUF-17",
        "hivol run start --flow 1.13m3/min --basis actual --duration 24h --sample Q-204",
        "hivol run start --trigger contact --duration 168h --most-sampled 24h",
    )
)
@board.flow_option
@board.basis_option
@board.duration_option
@board.volume_option
@click.option("--sample", metavar="ID", help="The sample's id. By default that of the loaded one.")
@trigger_options()
@board.clash_option
@board.port_option
@json_option
def start(
    flow: float | None,
    duration: float | None,
    volume: float | None,
    sample: str | None,
    port: str | None,
    as_json: bool,
    archive: Path | None = None,
    basis: Basis | None = None,
    source: str | None = None,
    **lengths: float | None,
) -> None:
    """Start a run. It ends on its duration or its volume, whichever comes first.

    The board zeroes its sensors, gets its drive into place and starts the blower. It carries on
    with the cable unplugged. With --trigger it samples only while that is on, and the duration
    includes the waiting.
    """
    trigger = chosen_trigger(source, lengths)
    if duration is None and volume is None and not (trigger and trigger.most_s):
        ends = "--duration, --volume or " + ("--most-sampled" if trigger else "both")
        raise click.UsageError(f"A run needs an end. Give {ends}.")
    with connect(port) as sampler:
        held = wanted(sampler, flow, basis)
        plan = Plan.lasting(held.flow_m3_min, duration, volume, held.basis, trigger)
        clashes = sample_warnings(sampler.status(), sample, archive)
        run_id = sampler.start_run(plan, sample)
        note(f"Run {run_id} is zeroing its sensors{_lead(sampler.status())}.")
        board.warn_of_room(sampler, plan)
        board.warn_of_flow(sampler, plan)
        status = sampler.wait_while("zeroing", "starting", every_s=0.25)
    last = status.last_run
    if last and last.run_id == run_id and last.end_reason not in _AS_PLANNED:
        raise HivolError(f"Run {run_id} is over. {flags.explain_end(last.end_reason)}")
    if as_json:
        print_json({"run_id": run_id, "expected_end": status.run and status.run.expected_end})
    elif status.run:
        until = times.readable(status.run.expected_end)
        at = f" at {plan.flow_std_m3_min:g} {plan.basis} m³/min" * (status.drive != "none")
        until = "about " * bool(volume and not trigger) + until
        to = f", to end at {volume:g} {plan.basis} m³" if volume else ""
        click.echo(f"Sampling{at}{' when triggered,' * bool(trigger)} until {until}{to}.")
        if trigger:
            now = state_words(trigger.source, status.triggers[trigger.source])
            click.echo(wrapped(f"The trigger is {trigger.words}. At present {now}."))
    else:
        click.echo("The run is over already. `hivol pull` fetches it.")
    for warning in beside(clashes, status):
        warn(warning)


def _lead(status: Status) -> str:
    lead_s = 0.0
    if status.run and status.time:
        lead = datetime.fromisoformat(status.run.start) - datetime.fromisoformat(status.time)
        lead_s = lead.total_seconds()
    if lead_s <= _ZERO_S:
        return ", which takes some 15 s"
    starts = "can start" if status.run and status.run.trigger else "starts"
    return f" and getting its valve into place. The blower {starts} in {times.span(lead_s)}"


@command.command(epilog=example("hivol run stop"))
@board.port_option
@json_option
def stop(port: str | None, as_json: bool) -> None:
    """End the run under way. Everything that it has sampled is kept.

    It returns once the board has checked that the air is still, which takes some 20 s.
    """
    with connect(port) as sampler:
        if sampler.status().run:
            note("Stopping, and checking that the air is still. That takes some 20 s.")
        run_id = sampler.stop_run()
        status = sampler.status()
    last = status.last_run if run_id else None
    if as_json:
        volumes = {
            key: last and getattr(last, key) for key in ("volume_std_m3", "volume_actual_m3")
        }
        print_json({"run_id": run_id} | volumes)
    elif last:
        volume = f"{last.volume_std_m3:.3f} m³ {standard(last.reference_c)}"
        if last.volume_actual_m3 is not None:
            volume += f", or {last.volume_actual_m3:.3f} actual m³"
        click.echo(wrapped(f"Run {run_id} is stopped, with {volume}. `hivol pull` fetches it."))
    else:
        click.echo("No run is under way.")
    for warning in status.warnings:
        warn(warning)
