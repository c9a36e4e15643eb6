"""Types of command-line values."""

import datetime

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


class Reference(Quantity):
    """The temperature of standard air, in K. A worksheet's rounded 298K is taken as 25 °C."""

    def __init__(self) -> None:
        super().__init__("temperature")
        self.name = "25C|20C|0C"

    def convert(
        self, value: str | float, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        typed_k = super().convert(value, param, ctx)
        nearest_k = min(units.REFERENCES_K, key=lambda each: abs(each - typed_k))
        if abs(nearest_k - typed_k) > 0.2:
            self.fail(f"{value} is not a reference temperature. Give 25C, 20C or 0C.", param, ctx)
        return nearest_k


class Date(click.ParamType[datetime.date]):
    """A date in any spelling that a worksheet may use."""

    name = "date"

    def convert(
        self, value: object, param: click.Parameter | None, ctx: click.Context | None
    ) -> datetime.date:
        from hivol.tables.dates import parse_date

        try:
            return parse_date(str(value))
        except InputError as error:
            self.fail(str(error), param, ctx)
