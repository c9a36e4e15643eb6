"""The record of a check, on the screen."""

from collections.abc import Callable, Iterable

import click

from hivol.cli import output
from hivol.cli.options import F
from hivol.cli.params import Quantity
from hivol.files import Json


def limit_option(default: float, help: str) -> Callable[[F], F]:
    kind = Quantity("percent", positive=True)
    return click.option("--limit", type=kind, default=default, show_default=True, help=help)


def report(record: Json, fields: Iterable[tuple[str, str]], advice: str, as_json: bool) -> None:
    """`advice` is for a check that failed, whose exit status is 3."""
    if as_json:
        output.print_json(record)
    else:
        output.print_fields(fields)
        word, colour = ("Passed", "green") if record["passed"] else ("Failed", "red")
        click.echo(f"\n{click.style(word, fg=colour)}. The board keeps it as check {record['id']}.")
    if not record["passed"]:
        output.note(advice)
        output.exit_outside_limits()


def outcome(record: Json) -> str:
    if "offset" in record:
        error, unit = record["reading"] - record["reference"], record["unit"]
        return f"read {error:+.4g} {unit} off; the offset is now {record['offset']:+g} {unit}"
    if "passed" in record:
        return (
            f"{record['percent_difference']:+.1f} %, {'passed' if record['passed'] else 'failed'}"
        )
    return ""
