"""hivol adjust"""

import click

from hivol.board import settings
from hivol.board.sampler import connect
from hivol.cli import dialog, options, output
from hivol.cli.board import port_option
from hivol.cli.views.check import outcome
from hivol.methods import plausibility
from hivol.service import adjustment


@click.command(
    "adjust",
    epilog=output.example("hivol adjust --temperature 21.4C --pressure 757mmHg --instrument T-204"),
)
@options.quantity("--temperature", "temperature_k", "temperature", "By the reference: 21.4C.")
@options.quantity("--pressure", "pressure_pa", "pressure", "On site, not at sea level: 757mmHg.")
@click.option("--instrument", default="", metavar="TEXT", help="The reference, for the record.")
@click.option("--force", is_flag=True, help="Even if the sensor is further off than a sound one.")
@port_option
@output.json_option
def command(
    temperature_k: float | None,
    pressure_pa: float | None,
    instrument: str,
    force: bool,
    port: str | None,
    as_json: bool,
) -> None:
    """Make the air's temperature or pressure agree with a reference, and log the change."""
    if temperature_k is None and pressure_pa is None:
        raise click.UsageError("Give --temperature, --pressure or both.")
    settings.check_text("The instrument", instrument)
    options.warn_all(plausibility.temperature(temperature_k) if temperature_k else ())
    with connect(port) as sampler:
        output.note("Averaging the sensors for 10 s.")
        records = adjustment.adjust(
            sampler,
            temperature_k=temperature_k,
            pressure_pa=pressure_pa,
            instrument=instrument,
            force=force,
            poll_s=dialog.POLL_S,
        )
    if as_json:
        output.print_json({"adjustments": records})
    else:
        output.print_fields((each["kind"].capitalize(), outcome(each)) for each in records)
