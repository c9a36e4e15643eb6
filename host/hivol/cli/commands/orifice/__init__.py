"""hivol orifice"""

import click

from hivol.cli.lazy import LazyGroup
from hivol.cli.output import example


@click.group(
    "orifice",
    cls=LazyGroup,
    package=__name__,
    epilog=example("hivol orifice fit runs.csv -o orifice.json"),
)
def command() -> None:
    """Calibrate an orifice against a volume meter."""
