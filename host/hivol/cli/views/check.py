"""The record of a check, on the screen."""

from collections.abc import Callable, Iterable

import click

from hivol.checks import KINDS, Adjustment, Finding, FlowFinding, LeakFinding, read_check
from hivol.cli import output
from hivol.cli.options import F
from hivol.cli.params import Quantity
from hivol.errors import InputError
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
    """In a few words. One record that cannot be read must not hide the others."""
    try:
        found = read_check(record, KINDS.get(record["kind"], Finding)).finding
    except InputError:
        found = Finding()
    if isinstance(found, Adjustment):
        error, unit = found.reading - found.reference, found.unit
        return f"read {error:+.4g} {unit} off; the offset is now {found.offset:+g} {unit}"
    if isinstance(found, FlowFinding | LeakFinding):
        return f"{found.percent_difference:+.1f} %, {'passed' if found.passed else 'failed'}"
    return "not understood; --json shows it"
