"""hivol sim"""

import click

from hivol.cli.lazy import LazyGroup
from hivol.cli.output import example


@click.group(
    "sim", cls=LazyGroup, package=__name__, epilog=example("hivol sim serve --state practice")
)
def command() -> None:
    """Run the real firmware on a simulated board and sampler."""
