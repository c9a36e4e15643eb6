"""Numbers with their units, as people read them."""

import math

from hivol import units

_PRINTED = str.maketrans("23u", "²³µ")


def digits(value: float, significant: int = 4) -> str:
    """So many significant digits, with an exponent only where the number is very large or small."""
    if value == 0:
        return "0"
    magnitude = math.floor(math.log10(abs(float(f"{value:.{significant - 1}e}"))))
    if not -5 < magnitude < 9:
        return f"{value:.{significant - 1}e}"
    return f"{value:.{max(0, significant - 1 - magnitude)}f}"


def symbol(unit: str) -> str:
    return f"°{unit}" if unit in ("C", "F") else unit if "H" in unit else unit.translate(_PRINTED)


def quantity(value: float, kind: str, unit: str, significant: int = 4) -> str:
    """An internal value in another unit."""
    return f"{digits(units.from_internal(value, kind, unit), significant)} {symbol(unit)}"


def conditions(temperature_k: float, pressure_pa: float, inch_pound: bool = False) -> str:
    degrees, first, second = ("F", "inHg", "mmHg") if inch_pound else ("C", "mmHg", "hPa")
    temperature = units.from_internal(temperature_k, "temperature", degrees)
    pressures = [quantity(pressure_pa, "pressure", unit) for unit in (first, second)]
    return f"{temperature:.1f} °{degrees}, {pressures[0]} ({pressures[1]})"
