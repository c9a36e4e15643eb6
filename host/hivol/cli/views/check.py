"""The record of a check, on the screen."""

import contextlib
from collections.abc import Callable, Iterable

import click

from hivol.checks import Adjustment, Verdict, read_check
from hivol.cli import output
from hivol.cli.options import F
from hivol.cli.params import Quantity
from hivol.errors import InputError
from hivol.files import Json

CONSEQUENCE = (
    "This counts against the runs since the last good check, and those until the next. If it was "
    "a mistake, check again; then pull, and void it with `hivol amend`."
)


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
    with contextlib.suppress(InputError):
        change = read_check(record, Adjustment).finding
        error, unit = change.reading - change.reference, change.unit
        return f"read {error:+.4g} {unit} off; the offset is now {change.offset:+g} {unit}"
    with contextlib.suppress(InputError):
        verdict = read_check(record, Verdict).finding
        return f"{verdict.percent_difference:+z.1f} %, {'passed' if verdict.passed else 'failed'}"
    return "not understood; --json shows it"
