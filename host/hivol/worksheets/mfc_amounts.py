"""Inputs of `hivol mfc` that may be by mass, by moles or by volume, brought to one footing."""

from collections.abc import Mapping

from hivol import numerals, units
from hivol.errors import InputError
from hivol.methods import molar
from hivol.tables import Cell, Field

_MOLAR = ("mole fraction", "molar flux")
_OF_THE_GAS = (
    *("apparent flux", "apparent ratio"),
    *(f"{which} {what}" for which in ("first", "second") for what in ("ratio", "mass")),
)


class Amount(float):
    """A value in the internal unit of another kind than its input's own, such as mol/mol."""

    kind: str

    def __new__(cls, value: float, kind: str) -> "Amount":
        amount = super().__new__(cls, value)
        amount.kind = kind
        return amount


def of_cell(cell: Cell) -> float:
    kind = cell.field.kind_of(cell.unit) if cell.field.other_kinds else None
    return Amount(cell.quantity(kind), kind) if kind else cell.quantity()


def of_text(text: str, wanted: Field) -> float:
    kind = wanted.kind_of(numerals.split(text)[1]) or wanted.kind
    return Amount(units.parse_quantity(text, kind, wanted.default_unit), kind)


def is_molar(values: Mapping[str, float]) -> bool:
    """Whether the flux is to be given in moles."""
    gas = {name: _kind(values[name]) in _MOLAR for name in _OF_THE_GAS if name in values}
    if len(set(gas.values())) > 1 and "molar mass" not in values:
        by_moles, by_mass = (next(name for name in gas if gas[name] is x) for x in (True, False))
        raise InputError(
            f"The {by_moles} is in moles and the {by_mass} is by mass. Give both in the same "
            "way, or give the gas's --molar-mass."
        )
    return "molar mass" in values or any(gas.values())


def by_mass(values: Mapping[str, float], reference_k: float) -> dict[str, float]:
    """Every ratio in kg/kg, and every flux in kg/m²/s."""
    kg_mol = molar.working_mass(values.get("molar mass"))
    converted = {}
    for name, value in values.items():
        if (kind := _kind(value)) == "concentration":
            value = molar.ratio_of_concentration(value, reference_k)
        elif kind == "mole fraction" and name.endswith("water ratio"):
            value = molar.water_ratio_of_fraction(value)
        elif kind in _MOLAR:
            value *= kg_mol / molar.DRY_AIR_KG_MOL if kind == "mole fraction" else kg_mol
        converted[name] = float(value)
    return converted


def has_mole_fractions(values: Mapping[str, float]) -> bool:
    """Whether both samples are given so."""
    ratios = (values.get(f"{which} ratio", 0.0) for which in ("first", "second"))
    return all(_kind(ratio) == "mole fraction" for ratio in ratios)


def has_concentration(values: Mapping[str, float]) -> bool:
    return any(_kind(value) == "concentration" for value in values.values())


def _kind(value: float) -> str:
    return value.kind if isinstance(value, Amount) else ""
