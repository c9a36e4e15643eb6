"""What `mfc correct` and `mfc flux` share: options made from their inputs, and table output."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from hivol.cli import figures, options, output
from hivol.cli.params import Quantity
from hivol.cli.targets import Target
from hivol.errors import InputError
from hivol.files import Json
from hivol.tables import Cell, Column, Field, Table
from hivol.worksheets import mfc_amounts
from hivol.worksheets.mfc import R, Results
from hivol.worksheets.mfc_inputs import Input

_OWN_HEADINGS = ("water used (g/kg)", "correction (")  # of a saved table


class _AnyKind(Quantity):
    """A quantity in a unit of any of its field's kinds, such as 2.1pg/g or 745ppm."""

    def __init__(self, field: Field) -> None:
        super().__init__(field.kind, field.default_unit)
        self.name = field.kind.replace(" ", "_")
        self._field = field

    def convert(
        self, value: str | float, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        try:
            return mfc_amounts.of_text(value, self._field) if isinstance(value, str) else value
        except InputError as error:
            self.fail(str(error), param, ctx)


def input_options(inputs: Sequence[Input]) -> Callable[[options.F], options.F]:
    return options.together(
        *(_option(each) for each in inputs),
        click.option("--dried", is_flag=True, help="The air was dried before the controller."),
        click.option("--table", type=options.FILE, help="Work through a table of these inputs."),
        click.option(
            "-o", "--output", "saved", type=Target(_OWN_HEADINGS), help="Save it: .xlsx or .csv."
        ),
        options.file_format(),
        options.column_roles(),
        click.option("--blank", type=options.FILE, help="Write an empty table and stop."),
        output.json_option,
    )


def _option(each: Input) -> Callable[[options.F], options.F]:
    field = each.field
    kind = str if field.kind == "scale" else _AnyKind(field)
    return click.option(f"--{field.name.replace(' ', '-')}", type=kind, help=each.help)


def given(values: Mapping[str, Any]) -> dict[str, float]:
    """The options that were given, by their inputs' names."""
    return {name.replace("_", " "): value for name, value in values.items() if value is not None}


def check_output(
    table: Path | None, saved: Path | None, roles: Mapping[str, str] | None = None
) -> None:
    if table:
        options.keep_source(table, saved)
    elif saved:
        raise click.UsageError("-o saves a table of results. Give --table too.")
    elif roles:
        raise click.UsageError("--column says what a table's column holds. Give --table too.")


def report_table(
    done: Results[R],
    headings: Sequence[str],
    added: Sequence[Sequence[float]],
    keys: Json,
    saved: Path | None,
    as_json: bool,
) -> None:
    """Print or save `added`, the results of each row, beside the table's own labels."""
    labels = [column for column in done.table.columns if not column.known]
    if saved:
        done.save(saved, headings, added)
    options.print_account(done.account, as_json)
    if as_json:
        rows = [
            {"labels": {each.heading: row.cell(each).text for each in labels}}
            | dataclasses.asdict(result)
            for row, result in zip(done.table.rows, done.results, strict=True)
        ]
        output.print_json(keys | {"rows": rows, "warnings": done.warnings})
    elif not saved:
        _print(done.table, labels, headings, added)
    options.warn_all(done.warnings)
    if saved:
        output.note(f"Saved {len(added)} rows to {saved}.")


def _label(cell: Cell) -> str:
    """It only helps to find the row, so an error value is shown as it is."""
    return cell.text if cell.is_error else cell.line()


def _print(
    table: Table, labels: list[Column], headings: Sequence[str], added: Sequence[Sequence[float]]
) -> None:
    """Each row's results beside its name: the sample, or else its first label."""
    name = sorted(labels, key=lambda each: not each.heading.lower().startswith(("sample", "id")))[
        :1
    ]
    lines = [
        [str(count), *(_label(row.cell(each)) for each in name), *map(figures.digits, numbers)]
        for count, (row, numbers) in enumerate(zip(table.rows, added, strict=True), 1)
    ]
    stacked = [heading.replace(" (", "\n").removesuffix(")") for heading in headings]
    first = ["", *(each.heading for each in name)]
    output.print_table([*first, *stacked], lines, text_columns=[1] if name else [])
