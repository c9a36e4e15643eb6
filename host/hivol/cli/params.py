"""Types of command-line values."""

import click

from hivol import units
from hivol.errors import InputError


class Quantity(click.ParamType[float]):
    """A number with its unit, such as 757mmHg, handed to the command in internal units."""

    def __init__(self, kind: str, default_unit: str | None = None, positive: bool = False) -> None:
        self.name = self.kind = kind
        self.default_unit = default_unit
        self.positive = positive

    def convert(
        self, value: str | float, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        if not isinstance(value, str):
            return value  # a default, already in internal units
        try:
            quantity = units.parse_quantity(value, self.kind, self.default_unit)
        except InputError as error:
            self.fail(str(error), param, ctx)
        if self.positive and quantity <= 0:
            self.fail(f"{value} is not above zero. Check the value and its sign.", param, ctx)
        return quantity
