"""hivol rotameter"""

import click

from hivol.cli.lazy import LazyGroup
from hivol.cli.output import example


@click.group(
    "rotameter",
    cls=LazyGroup,
    package=__name__,
    epilog=example("hivol rotameter fit sheet.csv -o r7.json"),
)
def command() -> None:
    """Calibrate a rotameter by ASTM D3195, and use it."""
