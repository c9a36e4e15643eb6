"""hivol check flow"""

from typing import Any

import click

from hivol.board.sampler import connect
from hivol.cli import dialog, output
from hivol.cli.board import flow_option, port_option
from hivol.cli.views.check import limit_option, report
from hivol.files import Json
from hivol.methods import plausibility
from hivol.service import checks
from hivol.service.bench import Bench, check_free
from hivol.service.manometer import parse_manometer

_TAKES_S = 600


@click.command("flow", epilog=output.example("hivol check flow", "hivol check flow --limit 4"))
@flow_option
@dialog.bench_options(warm_up="5min")
@limit_option(checks.FLOW_LIMIT_PERCENT, "The largest difference that passes, in %.")
@click.option("--manometer", metavar="READING", help="For a script: use this, and do not ask.")
@port_option
@output.json_option
def command(
    flow: float | None,
    unit: str,
    warm_up_s: float,
    limit: float,
    manometer: str | None,
    port: str | None,
    as_json: bool,
    **given: Any,
) -> None:
    """Compare one flow with an orifice. The board keeps the result; its calibration stays.

    The difference is the sampler's flow less the orifice's, in % of the orifice's.
    """
    if manometer is None:
        dialog.require_terminal("Give the reading with --manometer.")
    known_pa = None if manometer is None else parse_manometer(manometer, unit)
    with connect(port) as sampler:
        check_free(sampler, warm_up_s + _TAKES_S)
        checks.active_calibration(sampler)
        dialog.require_sensors(sampler)
        dialog.spare_loaded_sample(sampler)
        orifice, _ = dialog.choose_orifice(sampler, given)
        with Bench(sampler, dialog.POLL_S) as bench:
            check = checks.FlowCheck(bench, orifice, checks.setpoint_at_25c(sampler, flow))
            dialog.prepare(bench, check.dp_pa, warm_up_s)
            if known_pa is None:
                fields = _ask(check, unit, limit)
            else:
                check.hold()
                fields = check.measure(known_pa, limit)
        record = checks.store(sampler, "flow", **fields)
    report(record, _fields(record), _advice(record), as_json)


def _ask(check: checks.FlowCheck, unit: str, limit: float) -> Json:
    """A failed check goes on the record, so a slip of the finger gets a second chance."""
    while True:
        fields = dialog.take_reading(
            "Flow check", check.hold, lambda p: check.measure(p, limit), unit
        )
        if fields["passed"]:
            return fields
        slip = _likely_slip(fields)
        output.note(f"That is {fields['percent_difference']:+.1f} %, which fails. {slip or ''}")
        if dialog.confirm("Is it read right?", default=not slip):
            return fields


def _fields(record: Json) -> list[tuple[str, str]]:
    return [
        ("Sampler", f"{record['sampler_flow_std_m3_min']:.4f} m³/min at 25 °C"),
        ("Orifice", f"{record['standard_flow_std_m3_min']:.4f} m³/min at 25 °C"),
        ("Difference", f"{record['percent_difference']:+.1f} %"),
        ("Limit", f"±{record['limit_percent']:g} %"),
        ("Calibration", record["calibration"]),
    ]


def _likely_slip(record: Json) -> str | None:
    ratio = record["standard_flow_std_m3_min"] / record["sampler_flow_std_m3_min"]
    return plausibility.flow_ratio_cause(ratio)


def _advice(record: Json) -> str:
    return _likely_slip(record) or (
        "Look for a leak with `hivol check leak`, then calibrate again. "
        "Runs since the last good check are in doubt."
    )
