"""hivol check leak"""

import click

from hivol.board.sampler import connect
from hivol.cli import dialog, output
from hivol.cli.board import port_option
from hivol.cli.views.check import limit_option, report
from hivol.files import Json
from hivol.service import checks
from hivol.service.bench import Bench, check_free

_TAKES_S = 300


@click.command("leak", epilog=output.example("hivol check leak"))
@limit_option(checks.LEAK_LIMIT_PERCENT, "The largest leak that passes, in % of the setpoint.")
@port_option
@output.json_option
def command(limit: float, port: str | None, as_json: bool) -> None:
    """With the inlet blocked, measure what air still gets in. The board keeps the result.

    The blower runs for about 20 s. The board itself stops it within 30 s, whatever happens.
    """
    with connect(port) as sampler:
        check_free(sampler, _TAKES_S)
        dialog.require_sensors(sampler)
        dialog.spare_loaded_sample(sampler)
        sampler.local_time()  # the record needs it
        dialog.wait_until_ready(
            "Fit the orifice and block its holes and its tap. Take the manometer off, or its "
            "liquid will be sucked in. While the blower runs, listen for a whistle."
        )
        output.note("Zeroing the Δp sensor for 30 s; then the blower runs for 20 s.")
        with Bench(sampler, dialog.POLL_S) as bench:
            fields = checks.measure_leak(bench, limit)
        if fields["suction_pa"] is None:
            fields |= _confirm_blower(fields["passed"])
        record = checks.store(sampler, "leak", **fields)
    report(record, _fields(record), _advice(record), as_json)


def _confirm_blower(passed: bool) -> Json:
    """A dead blower would pass, and without the inlet barometer only an ear can tell."""
    if not dialog.is_attended():
        if passed:
            output.warn("Nothing shows that the blower ran. `hivol doctor` checks it.")
        return {"blower_heard": None}
    heard = dialog.confirm("Did the blower run?")
    return {"blower_heard": heard, "passed": passed and heard}


def _fields(record: Json) -> list[tuple[str, str]]:
    share, suction_pa = record["percent_difference"], record["suction_pa"]
    return [
        ("Leak", f"{record['leak_std_m3_min']:.4f} m³/min, {share:.1f} % of the setpoint"),
        ("Limit", f"{record['limit_percent']:g} %"),
        *([] if suction_pa is None else [("Suction", f"{suction_pa / 1000:.1f} kPa")]),
    ]


def _advice(record: Json) -> str:
    if record["percent_difference"] <= record["limit_percent"]:
        return "There was no suction, so this shows nothing. `hivol doctor` checks the blower."
    return (
        "Check that the orifice is blocked and seated, then the gaskets, the clamps and the hoses. "
        "Let the motor cool before you try again."
    )
