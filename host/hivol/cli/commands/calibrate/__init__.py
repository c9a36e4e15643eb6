"""hivol calibrate"""

import click

from hivol.cli.lazy import LazyGroup
from hivol.cli.output import example


@click.group(
    "calibrate",
    cls=LazyGroup,
    package=__name__,
    epilog=example("hivol calibrate fit sheet.csv -o cal.json", "hivol calibrate upload cal.json"),
)
def command() -> None:
    """Fit a sampler's calibration and store it on the board."""
