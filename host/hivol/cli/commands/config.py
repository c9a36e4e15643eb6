"""hivol config"""

from pathlib import Path

import click

from hivol import times
from hivol.board import settings, settings_file, triggers
from hivol.board.sampler import Sampler, connect
from hivol.board.wanted import misfit
from hivol.cli.board import clash_option, port_option
from hivol.cli.clashes import entries_if_any, name_warnings
from hivol.cli.options import FILE, warn_all
from hivol.cli.output import example, json_option, note, print_json, print_table
from hivol.cli.targets import Target
from hivol.errors import InputError
from hivol.programmes import FLOW_SETTINGS
from hivol.provision.parts import fitted_parts


@click.group("config", epilog=example("hivol config set name=Roof utc_offset_h=-5"))
def command() -> None:
    """Show or change the board's settings."""


@command.command(epilog=example("hivol config show"))
@port_option
@json_option
def show(port: str | None, as_json: bool) -> None:
    """List every setting, with its meaning."""
    with connect(port) as sampler:
        _print(sampler.settings(), as_json)


def _complete_key(ctx: click.Context, param: click.Parameter, typed: str) -> list[str]:
    return [f"{key}=" for key in settings.MEANINGS if key.startswith(typed)]


@command.command(
    "set",
    epilog=example(
        "hivol config set name=Roof flow_std_m3_min=225L/min", "hivol config set programme=pm10"
    ),
)
@click.argument(
    "pairs", nargs=-1, required=True, metavar="KEY=VALUE...", shell_complete=_complete_key
)
@clash_option
@port_option
@json_option
def set_(
    pairs: tuple[str, ...], port: str | None, as_json: bool, archive: Path | None = None
) -> None:
    """Change settings: all of them, or none. A bare number is in the unit that ends the key."""
    values: settings.Settings = {}
    for pair in pairs:
        key, equals, text = pair.partition("=")
        if not equals or key in values:
            raise click.UsageError(f"{pair!r}: give each setting once, as KEY=VALUE.")
        values[key] = settings.parse(key, text)
    with connect(port) as sampler:
        warnings = _configure(sampler, values, archive)
        current = sampler.settings()
    shown = settings.with_programme(values).keys() & current.keys()
    _print(current if as_json else {key: current[key] for key in shown}, as_json)
    warn_all(warnings)


@command.command(epilog=example("hivol config save network.toml"))
@click.argument("file", type=Target())
@click.option(
    "--all", "everything", is_flag=True, help="Also its name, Modbus address and sensors' offsets."
)
@port_option
@json_option
def save(file: Path, everything: bool, port: str | None, as_json: bool) -> None:
    """Write the settings to a file, to set up other boards alike."""
    with connect(port) as sampler:
        saved = settings_file.save(sampler.settings(), file, everything)
    if as_json:
        print_json(saved)
    else:
        click.echo(f"Saved {len(saved)} settings in {file}.")


@command.command(epilog=example("hivol config apply network.toml"))
@click.argument("file", type=FILE)
@clash_option
@port_option
@json_option
def apply(file: Path, port: str | None, as_json: bool, archive: Path | None = None) -> None:
    """Change the settings that a file names: all of them, or none."""
    values = settings_file.load(file)
    with connect(port) as sampler:
        before = sampler.settings()
        warnings = _configure(sampler, values, archive)
        current = sampler.settings()
    values = settings.with_programme(values)
    changed = {key: current[key] for key in values if current.get(key) != before.get(key)}
    if as_json or changed:
        _print(current if as_json else changed, as_json)
    note(f"{len(changed)} of the {len(values)} settings in {file} changed.")
    warn_all(warnings)


def _configure(sampler: Sampler, values: settings.Settings, archive: Path | None) -> list[str]:
    """Returns the warnings. A schedule keeps its local time, so a new time zone moves it."""
    if values.get("modbus_address") and "modbus" not in fitted_parts(sampler.info.profile):
        raise InputError(
            "This board's profile has no port for Modbus. Wire an RS-485 transceiver as the "
            "board's page shows, then use `hivol install --modbus`. Nothing was changed."
        )
    before, schedules = sampler.settings(), sampler.schedules()
    old_h = float(before["utc_offset_h"])
    sampler.configure(**settings.without_idle_modbus(values, before))
    later_s = 3600 * (old_h - float(values.get("utc_offset_h", old_h)))
    warnings = [
        f"Schedule {each.id} still starts on {each.start:%Y-%m-%d at %H:%M} local time, which the "
        f"new time zone moves {times.span(abs(later_s))} {'later' if later_s > 0 else 'earlier'}. "
        "If that is not what you want, remove it and add it again."
        for each in (schedules if later_s else ())
    ]
    warnings += _flow_warnings(sampler, values)
    if "modbus_address" in values:
        warnings += triggers.warnings(sampler.link.request("status"), sampler.settings())
    if name := str(values.get("name", "")):
        warnings += name_warnings(entries_if_any(archive), sampler.info.serial, name)
    return warnings


def _flow_warnings(sampler: Sampler, values: settings.Settings) -> list[str]:
    current = sampler.settings()
    basis, given = current.get("flow_basis", "standard"), set(values)
    used = {key: each == basis for each, key in FLOW_SETTINGS.items()}
    warnings = []
    if (flows := given & set(used)) and not any(map(used.get, flows)):
        warnings.append(
            f"Runs hold the {basis} flow, so that one is unused until flow_basis changes."
        )
    if given & {"programme", "flow_basis", *used}:
        warnings += filter(None, [misfit(current, sampler.info.profile)])
        warnings += [
            f"Schedule {each.id} keeps its {each.plan.flow_std_m3_min:g} {each.plan.basis} m³/min. "
            "To change that, remove it and add it again."
            for each in sampler.schedules()
            if "programme" in given
        ]
    return warnings


def _print(values: settings.Settings, as_json: bool) -> None:
    ordered = {key: values[key] for key in (*settings.MEANINGS, *values) if key in values}
    if as_json:
        print_json(ordered)
        return
    rows = [
        (key, value if isinstance(value, str) else f"{value:g}", settings.MEANINGS.get(key, ""))
        for key, value in ordered.items()
    ]
    print_table(("Setting", "Value", "Meaning"), rows, text_columns=(0, 1, 2))
