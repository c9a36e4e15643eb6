"""A group that imports a command only when it is used, so that every command starts quickly."""

import importlib
import pkgutil
from typing import Any

import click


class LazyGroup(click.Group):
    """Its commands are the modules of `package`. Each defines `command`."""

    def __init__(self, *args: Any, package: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._package = package

    def list_commands(self, ctx: click.Context) -> list[str]:
        folders = importlib.import_module(self._package).__path__
        return sorted(module.name for module in pkgutil.iter_modules(folders))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f"{self._package}.{cmd_name}").command
        return command
