"""Quantities as people write them, converted to hivol's own units in this one place."""

import functools
import math
import re
from dataclasses import dataclass, field

from hivol import numerals
from hivol.errors import InputError
from hivol_shared.flow import PA_PER_INH2O, ZERO_CELSIUS_K
from hivol_shared.sampler import PA_PER_MMHG

REFERENCES_K = (298.15, 293.15, 273.15)  # of standard air, at 101.325 kPa

_INCH_M = 0.0254
_FOOT_M = 12 * _INCH_M


@dataclass(frozen=True)
class Kind:
    """A kind of quantity. Each scale turns a value in that unit into the internal one."""

    noun: str
    scales: dict[str, float]
    common: tuple[str, ...] = ()  # the units that a message suggests
    plausible: tuple[float, float] = (-math.inf, math.inf)
    offsets: dict[str, float] = field(default_factory=dict)  # added before scaling
    absolute: bool = False  # whether zero and less are impossible


def _per(tops: dict[str, float], bottoms: dict[str, float]) -> dict[str, float]:
    return {f"{a}/{b}": top / bottom for a, top in tops.items() for b, bottom in bottoms.items()}


_SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
_KILOGRAMS = {"kg": 1.0, "g": 1e-3, "mg": 1e-6, "ug": 1e-9, "ng": 1e-12, "pg": 1e-15}
_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "km": 1e3, "in": _INCH_M, "ft": _FOOT_M}
_SQUARE_METRES = {"m2": 1.0, "cm2": 1e-4, "ft2": _FOOT_M**2, "in2": _INCH_M**2}
_CUBIC_METRES = {"m3": 1.0, "L": 1e-3, "dm3": 1e-3, "mL": 1e-6, "cm3": 1e-6, "ft3": _FOOT_M**3}
_MOLES = {"mol": 1.0, "mmol": 1e-3, "umol": 1e-6, "nmol": 1e-9, "pmol": 1e-12}
_PASCALS = {"Pa": 1.0, "hPa": 100.0, "kPa": 1e3, "mbar": 100.0, "psi": 6894.757}
_MERCURY = {"mmHg": PA_PER_MMHG, "inHg": 25.4 * PA_PER_MMHG}
_WATER = {"inH2O": PA_PER_INH2O, "mmH2O": PA_PER_INH2O / 25.4, "cmH2O": PA_PER_INH2O / 2.54}

KINDS = {
    "number": Kind("plain number", {"": 1.0}),
    "percent": Kind("percentage", {"": 1.0, "%": 1.0}),
    "temperature": Kind(
        "temperature",
        {"C": 1.0, "F": 5 / 9, "K": 1.0, "R": 5 / 9},
        common=("C", "F", "K"),
        plausible=(213.15, 333.15),
        offsets={"C": ZERO_CELSIUS_K, "F": 459.67},
        absolute=True,
    ),
    "pressure": Kind(
        "pressure",
        _PASCALS | _MERCURY | {"bar": 1e5, "atm": 101325.0, "cmHg": 10 * PA_PER_MMHG},
        common=("hPa", "kPa", "mmHg", "inHg", "Pa", "psi", "atm"),
        plausible=(45e3, 110e3),
        absolute=True,
    ),
    "dp": Kind(
        "pressure difference", _WATER | _PASCALS | _MERCURY, ("inH2O", "mmH2O", "Pa", "kPa")
    ),
    "flow": Kind(
        "flow",
        _per(_CUBIC_METRES, {"s": 1 / 60, "min": 1.0, "h": 60.0}) | {"cfm": _FOOT_M**3},
        common=("m3/min", "L/min", "m3/h", "cfm"),
        plausible=(1e-5, 3.0),
    ),
    "volume": Kind("volume", _CUBIC_METRES, ("m3", "L", "ft3")),
    "duration": Kind("duration", _SECONDS, ("s", "min", "h", "d")),
    "mass": Kind("mass", _KILOGRAMS, ("g", "mg", "ug", "ng", "pg")),
    "length": Kind("length", _METRES, ("m", "ft", "mm", "in")),
    "area": Kind("area", _SQUARE_METRES, ("m2", "cm2")),
    "speed": Kind("speed", _per(_METRES, {"s": 1.0}), ("m/s", "cm/s")),
    "diffusivity": Kind("diffusivity", _per(_SQUARE_METRES, {"s": 1.0}), ("m2/s", "cm2/s")),
    "ratio": Kind(
        "mass ratio", _per(_KILOGRAMS, {"kg": 1.0, "g": 1e-3}), ("kg/kg", "g/kg", "pg/g")
    ),
    "flux": Kind(
        "flux", _per(_per(_KILOGRAMS, {"m2": 1.0}), _SECONDS), ("kg/m2/s", "g/m2/s", "ng/m2/h")
    ),
    "mole fraction": Kind(
        "mole fraction",
        _per(_MOLES, {"mol": 1.0}) | {"ppm": 1e-6, "ppb": 1e-9, "ppt": 1e-12},
        common=("ppm", "ppb", "umol/mol"),
    ),
    "concentration": Kind(
        "concentration", _per(_KILOGRAMS, {"m3": 1.0, "L": 1e-3}), ("ng/m3", "ug/m3")
    ),
    "molar flux": Kind(
        "molar flux", _per(_per(_MOLES, {"m2": 1.0}), _SECONDS), ("umol/m2/s", "nmol/m2/s")
    ),
    "molar mass": Kind("molar mass", {"g/mol": 1e-3, "kg/mol": 1.0}, ("g/mol",), absolute=True),
}

# Other spellings of the parts of a unit, as `_key` leaves them.
_SPELLINGS = {
    "c": "celsius|centigrade|oc",
    "f": "fahrenheit|of",
    "k": "kelvins?",
    "r": "rankine",
    "s": "secs?|seconds?",
    "min": "mins|minutes?",
    "h": "hrs?|hours?",
    "d": "days?",
    "m": "met(?:er|re)s?",
    "ft": "f(?:ee|oo)t",
    "in": 'inch(?:es)?|"',
    "ug": "μg|mcg",
    "umol": "μmol",
    "ppm": "ppmv",
    "ppb": "ppbv",
    "ppt": "pptv",
    "l": "s?l|lit(?:er|re)s?",
    "m3": "sm3|cubicmet(?:er|re)s?",
    "cm3": "cc",
    "ft3": "s?cf|cuft|cubicfeet",
    "cfm": "scfm",
    "ft3/h": "s?cfh",
    "l/min": "s?lpm|slm",
    "m3/min": "cmm",
    "cm3/min": "s?ccm",
    "mbar": "mb|millibars?",
    "psi": "psia",
    "mmhg": "torr",
    "inhg": '(?:in|inch|inches|")(?:hg|mercury)',
    "inh2o": '(?:in|inch|inches|")(?:h2[o0]|w[cg]|water)|iwc',
    "mmh2o": "mm(?:h20|w[cgs]|water)",
    "%": "percent|%rh|pct",
}
_SHORT_FORMS = {("dp", "in"): "inH2O", ("duration", "m"): "min"}
_MAGNESIUM = re.compile(r"(?<![A-Za-z])Mg(?![a-z])")  # or a tonne. MG, all in capitals, is mg.


def parse_quantity(
    text: str, kind: str, default_unit: str | None = None, *, decimal: numerals.Mark = "no clue"
) -> float:
    """The value of a text such as `68 °F`, in the internal unit of its kind.

    Those are K, Pa, m³/min, m³, s, kg, m and their SI combinations. A number without a unit is
    in `default_unit`, or is refused. A comma or point that may group thousands (1,234) is read
    by `decimal`, the file's decimal mark; with the default, 1.234 is taken and 1,234 refused.
    """
    if kind == "duration" and (parts := _duration_parts(text)):
        return sum(parse_quantity(part, kind, decimal=decimal) for part in parts)
    numeral, unit = numerals.split(text)
    if kind == "duration" and unit.startswith(":"):
        raise InputError(
            f"{shorten(text)!r} could be hours and minutes, or minutes and seconds. "
            "Write it as 1h30min, 1min30s or 0:01:30."
        )
    if not numeral or re.match(r"[\d.,:/^+-]", unit) or (unit and kind == "number"):
        raise InputError(f"{shorten(text)!r} is not a number. {_advice(kind)}")
    number = numerals.value(numeral, decimal)
    if not (unit or default_unit or "" in KINDS[kind].scales):
        choices = _either([f"{numeral}{each}" for each in plausible_units(number, kind)])
        raise InputError(f"{numeral} has no unit. Write the {KINDS[kind].noun} as {choices}.")
    return to_internal(number, kind, unit or default_unit or "")


def parse_labelled(text: str, decimal: numerals.Mark = "no clue") -> tuple[float, str]:
    """A number and the label after it, such as 2.5 and `ng/m3`. Nothing is converted."""
    numeral, label = numerals.split(text)
    is_label = numeral and re.match(r"[^\W\d]|%", label)
    return parse_quantity(numeral if is_label else text, "number", decimal=decimal), label


def to_internal(number: float, kind: str, unit: str) -> float:
    """A number in `unit`, however that is spelled, in the internal unit."""
    spec, symbol = KINDS[kind], _require_unit(unit, kind)
    value = (number + spec.offsets.get(symbol, 0.0)) * spec.scales[symbol]
    if not abs(value) < 1e30 or 0 < abs(value) < 1e-30 or (spec.absolute and value <= 0):
        quantity = f"{number:g} {symbol}".strip()
        raise InputError(f"{quantity} is not a possible {spec.noun}. Check the value and its unit.")
    return value


def from_internal(value: float, kind: str, unit: str) -> float:
    """The reverse of `to_internal`."""
    spec, symbol = KINDS[kind], _require_unit(unit, kind)
    return value / spec.scales[symbol] - spec.offsets.get(symbol, 0.0)


def find_unit(spelling: str, kind: str) -> str | None:
    """The usual symbol of a unit of this kind, or None if the text is not one."""
    if "Mg" in spelling and _MAGNESIUM.search(spelling):
        return None
    key = _key(spelling)
    return _SHORT_FORMS.get((kind, key)) or _symbols(kind).get(key)


def plausible_units(number: float, kind: str) -> list[str]:
    """The common units in which a number is believable; all of them if it is in none."""
    spec = KINDS[kind]
    low, high = spec.plausible
    fitting = [
        unit
        for unit in spec.common
        if low <= (number + spec.offsets.get(unit, 0.0)) * spec.scales[unit] <= high
    ]
    return fitting or list(spec.common)


def reference_name(reference_k: float) -> str:
    """The conditions of a standard volume or flow, to be shown beside it."""
    return f"{reference_k - ZERO_CELSIUS_K:.4g} °C and 101.325 kPa"


def shorten(text: str, most: int = 40) -> str:
    """A user's text, cut to fit in a message."""
    text = text.strip()
    return text if len(text) <= most else f"{text[: most - 3]}..."


def _require_unit(unit: str, kind: str) -> str:
    symbol = find_unit(unit, kind)
    if symbol is None:
        noun, advice = KINDS[kind].noun, _advice(kind)
        if find_unit(unit.replace("Mg", "mg"), kind):
            advice = "Mg is magnesium, or a tonne. Write mg if you mean milligrams."
        raise InputError(f"{shorten(unit)!r} is not a unit for this {noun}. {advice}")
    return symbol


def _advice(kind: str) -> str:
    common = KINDS[kind].common
    return f"Give a number in {_either(list(common))}." if common else "Give a plain number."


def _either(choices: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(choices[:-1]), choices[-1]]))


def _duration_parts(text: str) -> list[str]:
    """The parts of 1h30min or 1:30:00; none if the text is a single quantity."""
    text = numerals.plain(text)[:100]
    if clock := re.fullmatch(r"(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)", text):
        return [number + unit for number, unit in zip(clock.groups(), "hms", strict=True)]
    part = r"\d+(?:[.,]\d+)? ?(?![eE])[a-zA-Z]+"
    return re.findall(part, text) if re.fullmatch(rf"(?:{part} ?){{2,4}}", text) else []


@functools.cache
def _symbols(kind: str) -> dict[str, str]:
    return {symbol.lower(): symbol for symbol in KINDS[kind].scales}


@functools.lru_cache(maxsize=512)
def _key(spelling: str) -> str:
    text = numerals.plain(spelling.replace("º", "°").replace("˚", "°")).casefold()
    text = re.sub(r"\bdeg(?:rees?)?|\b(?:of(?= )|std|standard)\b|[°^]", "", text)
    text = re.sub(r"\bper\b", "/", text)
    text = re.sub(r"([a-z]+)-([123])", lambda m: f"/{m[1]}{m[2].strip('1')}", text)  # m3 min-1
    return "/".join(_usual(part) for part in re.sub(r"[ .·*]", "", text).split("/"))


def _usual(part: str) -> str:
    return next((usual for usual, other in _SPELLINGS.items() if re.fullmatch(other, part)), part)
