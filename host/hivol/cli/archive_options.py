"""The options of the commands that work from the archive."""

import functools
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hivol.cli import options
from hivol.cli.params import Date
from hivol.errors import InputError
from hivol.runs.archive import Archive
from hivol.runs.selection import Selection
from hivol.uncertainty import Assumptions

if TYPE_CHECKING:
    from hivol.results import Results

Command = Callable[..., None]

assume_option = click.option(
    "--assume",
    "assumptions",
    multiple=True,
    envvar="HIVOL_ASSUME",
    type=click.Path(),
    metavar="NAME=VALUE|FILE",
    callback=lambda context, option, sources: Assumptions.read(sources),
    help="Replace defaults of the uncertainty budget, which `hivol uncertainty` lists.",
)


@dataclass(frozen=True)
class LabOptions:
    mass_unit: str | None
    blank: tuple[str, ...]
    subtract_blanks: bool
    sheet: str | None
    encoding: str | None

    def results(self, path: Path, archive: Archive, assumptions: Assumptions) -> "Results":
        from hivol.results import join, read_sheet

        form = {"unit": self.mass_unit, "sheet": self.sheet, "encoding": self.encoding}
        sheet = read_sheet(path, assumptions, **form)
        return join(
            sheet, archive, assumptions, blanks=self.blank, subtract_blanks=self.subtract_blanks
        )


def gathered(
    name: str, kind: type, *declared: Callable[[Any], Any]
) -> Callable[[Command], Command]:
    """Hand a command one dataclass, `name`, in place of the options that are its fields."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gather(**values: Any) -> None:
            own = {field: values.pop(field) for field in vars(kind)["__dataclass_fields__"]}
            command(**values, **{name: kind(**own)})

        declare: Callable[[Command], Command] = options.together(*declared)
        return declare(gather)

    return decorate


selection_options = gathered(
    "selection",
    Selection,
    click.option("--sampler", metavar="NAME", help="Only this one, by serial number or name."),
    click.option("--since", type=Date(), help="Only runs that started on this day or later."),
    click.option("--until", type=Date(), help="Only runs that started on this day or earlier."),
    click.option("--valid/--invalid", default=None, help="Only valid runs, or only the others."),
)
lab_options = gathered(
    "lab",
    LabOptions,
    click.option("--mass-unit", metavar="UNIT", help="Of masses that the sheet gives none for."),
    click.option("--blank", multiple=True, metavar="ID", help="A field blank that is not marked."),
    click.option("--subtract-blanks", is_flag=True, help="Take off the mean of the field blanks."),
    options.file_format(),
)


def check_target(target: Path, archive: Path, *sources: Path | None) -> None:
    """Refuse to write over what was read, or among the files that were pulled."""
    for source in filter(None, sources):
        options.keep_source(source, target)
    parents = target.resolve().parents
    serials = Archive(archive).samplers() if archive.is_dir() else []
    if any((archive / serial).resolve() in parents for serial in serials):
        raise InputError(f"{target} is among the archive's own files. Give -o another place.")


def as_file(name: str) -> Path | None:
    """The file that an argument names, unless it is the id of a run, a sample or the like."""
    return Path(name) if name.lower().endswith(".json") or os.path.isfile(name) else None
