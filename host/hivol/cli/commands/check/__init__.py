"""hivol check"""

import click

from hivol.cli.lazy import LazyGroup
from hivol.cli.output import example


@click.group("check", cls=LazyGroup, package=__name__, epilog=example("hivol check flow"))
def command() -> None:
    """Check the flow or look for leaks, between calibrations."""
