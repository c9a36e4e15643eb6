"""hivol mfc"""

import click

from hivol.cli.lazy import LazyGroup
from hivol.cli.output import example


@click.group(
    "mfc",
    cls=LazyGroup,
    package=__name__,
    epilog=example("hivol mfc correct --value 2.5ng/m3 --water-ratio 0.02"),
)
def command() -> None:
    """Correct a thermal mass-flow controller for water vapour."""
