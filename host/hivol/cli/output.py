"""What commands print: one JSON document for scripts, or tables for people.

Nothing printed here is read as markup, so users' text stays text.
"""

import json
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NoReturn

import click

from hivol.cli import lettering
from hivol.files import Json

if TYPE_CHECKING:
    from rich.console import Console

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")


def example(*lines: str) -> str:
    """The closing paragraph of a command's help."""
    return "\b\nExample:\n" + "\n".join(f"  {line}" for line in lines)


def console(stderr: bool = False) -> "Console":
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else 200  # into a file or a pipe, rows stay on one line
    return Console(file=stream, width=width, markup=False, emoji=False, highlight=False)


def terminal_width(stderr: bool = False) -> int | None:
    """None for a file or a pipe, where nothing is wrapped."""
    return (
        shutil.get_terminal_size().columns
        if (sys.stderr if stderr else sys.stdout).isatty()
        else None
    )


def wrapped(text: str, indent: int = 0, stderr: bool = False) -> str:
    """Broken between words. Lines after the first are indented."""
    if (width := terminal_width(stderr)) is None:
        return text
    wrapper = textwrap.TextWrapper(
        width, subsequent_indent=" " * indent, break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(map(wrapper.fill, text.split("\n")))


def print_json(document: Json) -> None:
    click.echo(json.dumps(document, indent=2, allow_nan=False))


def json_line(document: Json) -> str:
    """For one of very many records. It is ASCII, like all our JSON, to suit any code page."""
    import orjson

    line = orjson.dumps(document)
    return line.decode() if line.isascii() else json.dumps(document, allow_nan=False)


def print_fields(fields: Iterable[tuple[str, str]]) -> None:
    """Labelled values, one on each line."""
    rows = [(_fitted(label), value) for label, value in fields]
    width = max(len(label) for label, _ in rows)
    for label, value in rows:
        click.echo(wrapped(f"{label:<{width}}  {value}", width + 2))


def print_table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], text_columns: Sequence[int] = ()
) -> None:
    """A table whose columns are right-aligned numbers, apart from `text_columns`."""
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, header in enumerate(headers):
        justify_left = index in text_columns
        table.add_column(
            _fitted(header), justify="left" if justify_left else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*map(_fitted, row))
    console().print(table)


def _fitted(text: str) -> str:
    return lettering.fitted(text, getattr(sys.stdout, "encoding", None))


def note(message: str) -> None:
    """Progress or advice. It goes to standard error, so it is safe beside --json."""
    click.echo(wrapped(message, stderr=True), err=True)


def warn(message: str) -> None:
    note(f"{click.style('Warning:', fg='yellow')} {message}")


def exit_outside_limits() -> NoReturn:
    """End a command whose result, already printed, fails its acceptance limit."""
    raise click.exceptions.Exit(3)
