"""The inputs of `hivol mfc`. Each is an option, a column, and a line above a table."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from hivol.methods.mfc_flux import Method
from hivol.tables import Blank, Field
from hivol.worksheets.sheet import ELEVATION, HUMIDITY_NAMES, OF_THE_AIR, PRESSURE, TEMPERATURE


@dataclass(frozen=True)
class Input:
    field: Field
    help: str
    key: str = ""  # in `Measurements`, if it goes there as it is


# Bare numbers are SI, apart from temperatures, pressures, masses and flows, which need a unit.
_SI = {
    "ratio": "kg/kg",
    "flux": "kg/m2/s",
    "length": "m",
    "area": "m2",
    "volume": "m3",
    "duration": "s",
    "speed": "m/s",
    "diffusivity": "m2/s",
    "molar mass": "g/mol",  # as every table of them has it
}
_SAMPLES = {
    "first": ("lower", "down", "start", "inlet"),
    "second": ("upper", "up", "end", "outlet"),
}
_ALSO = {"first": ("in", "inflow", "initial"), "second": ("out", "outflow", "final")}
_GAPS = (" ", "")  # `C in` and `Cin`
_GASES = ("co2", "ch4", "n2o", "nh3", "o3", "co", "hg", "hg0", "gem", "tgm", "gas")
_OF_THE_GAS = (*_GASES, "apparent", "measured", "air", "chamber")
_BY_MOLES = ("mole fraction",)
_BY_MOLES_OR_VOLUME = ("mole fraction", "concentration")


def _input(name: str, kind: str, help: str, key: str = "", *aliases: str, **more: Any) -> Input:
    return Input(Field(name, kind, aliases, _SI.get(kind), **more), help, key)


def _of_each_sample(single: Input, help: str) -> list[Input]:
    """`first rh` is also `inlet humidity`, `RH in` and so on."""
    field, inputs = single.field, []
    for which, others in _SAMPLES.items():
        words = (which, *others, *_ALSO[which])
        own = dataclasses.replace(
            field,
            name=f"{which} {field.name}",
            aliases=tuple(f"{w} {name}" for w in words for name in (field.name, *field.aliases)),
            symbols=tuple(
                f"{name}{gap}{w}" for w in words for name in field.symbols for gap in _GAPS
            ),
        )
        inputs.append(Input(own, help))
    return inputs


VALUE = _input(
    "value",
    "scale",
    "An apparent mixing ratio or concentration, in any unit: 2.5ng/m3.",
    "",
    *("apparent value", "concentration", "mixing ratio"),
    extra_words=(*_GASES, "apparent", "measured"),
)
_WATER_RATIO = _input(
    "water ratio",
    "ratio",
    "Water per dry air: 0.02 or 20g/kg.",
    "",
    *("water mixing ratio", "humidity ratio"),
    extra_words=(*OF_THE_AIR, "vapour", "vapor"),
    symbols=("water", "H2O"),
    other_kinds=_BY_MOLES,
)
_RH = _input(
    "rh",
    "percent",
    "Or the relative humidity, in %.",
    "",
    *("humidity", *HUMIDITY_NAMES),
    extra_words=OF_THE_AIR,
)
_DEW_POINT = _input(
    "dew point",
    "temperature",
    "Or the dew point: 18C.",
    "",
    "dewpoint",
    extra_words=(*OF_THE_AIR, "temperature"),
    symbols=("Td", "Tdew", "T dew"),
)
_RATIO = _input(
    "ratio",
    "ratio",
    "",
    "",
    *("mixing ratio", "concentration", "mole fraction"),
    extra_words=_OF_THE_GAS,
    symbols=("C", ""),  # `inlet (ppm)` needs no other name
    other_kinds=_BY_MOLES_OR_VOLUME,
)
_AIR = (
    _WATER_RATIO,
    _RH,
    _DEW_POINT,
    Input(TEMPERATURE, "Of the air: 25C.", "temperature_k"),
    Input(PRESSURE, "At the site, not at sea level: 1003hPa.", "pressure_pa"),
    Input(ELEVATION, "Of the site, to check the pressure.", "elevation_m"),
    _input(
        "controller reference",
        "temperature",
        "Its standard temperature.  [default: 0C]",
        "",
        *("mfc reference", "controller standard", "mfc standard"),
        extra_words=("temperature",),
    ),
)
CORRECT = (
    VALUE,
    _input("mass", "mass", "Or the mass on a trap: 150pg.", "", "trapped mass"),
    Input(Field("flow", "flow", ("trap flow",)), "The controller's reading: 1L/min."),
    Input(Field("duration", "duration", ("trap time",)), "Of the trapping: 1h."),
    *_AIR,
)
FLUX = (
    _input(
        "apparent flux", "flux", "F, before correction: 1.5ng/m2/h.", other_kinds=("molar flux",)
    ),
    _input(
        "apparent ratio",
        "ratio",
        "S: 2.1pg/g. A dynamic chamber's is the inlet's.",
        other_kinds=_BY_MOLES_OR_VOLUME,
    ),
    _input("evaporation", "flux", "E: 0.015g/m2/s.", "evaporation_kg_m2_s"),
    *_AIR,
    *_of_each_sample(_RATIO, "A sample's apparent mixing ratio: 2.1pg/g, 745ppm or 1.5ng/m3."),
    *_of_each_sample(_input("mass", "mass", ""), "Or the mass on its trap."),
    *_of_each_sample(_WATER_RATIO, "A sample's water per dry air."),
    *_of_each_sample(_RH, "Or its humidity at --temperature."),
    *_of_each_sample(_DEW_POINT, "Or its dew point."),
    _input("molar mass", "molar mass", "Of the gas, for a flux both by mass and in moles."),
    _input("trap flow", "flow", "Through each trap, for masses.", "trap_flow_m3_min"),
    _input("trap time", "duration", "Of each trap, for masses.", "trap_time_s"),
    _input("diffusivity", "diffusivity", "Gradient: the eddy diffusivity K.", "diffusivity_m2_s"),
    _input("separation", "length", "Gradient: upper less lower height.", "separation_m"),
    _input("sigma w", "speed", "Eddy accumulation: the vertical wind's SD.", "sigma_w_m_s"),
    _input("coefficient", "number", "Eddy accumulation: the system's b.", "coefficient"),
    _input("volume", "volume", "Closed chamber: its volume.", "volume_m3", "chamber volume"),
    _input("interval", "duration", "Closed chamber: the time between samples.", "interval_s"),
    _input("area", "area", "Any chamber: the ground it covers.", "area_m2", "chamber area"),
    _input(
        "flow",
        "flow",
        "Dynamic or hybrid chamber: the whole outlet flow.",
        "flow_m3_min",
        extra_words=("rate", "chamber", "outlet", "air", "flushing"),
        symbols=("Q",),
    ),
)

CORRECT_BLANK = Blank(
    "Mixing ratios, for `hivol mfc correct --table`",
    [("pressure", "at the site; with its unit: 1003 hPa. It may be a column instead")],
    ["sample", "value", "rh (%)", "temperature (C)"],
    ["In place of rh: `dew point (C)` or `water ratio (g/kg)`. Other columns are copied."],
)

_SITE = (("temperature", "of the air: 25 C"), ("pressure", "at the site: 1003 hPa"))
_AREA = ("area", "of the ground under the chamber: 0.1 m2")
_THROUGH = (
    _AREA,
    ("flow", "all that leaves by the outlet: 10 L/min"),
    ("controller reference", "its standard temperature: 0 C"),
)
_BLANKS: dict[Method, tuple[int, tuple[tuple[str, str], ...], tuple[str, ...]]] = {
    "gradient": (0, (*_SITE, ("separation", "of the inlets: 1.5 m")), ("diffusivity (m2/s)",)),
    "eddy-accumulation": (1, (*_SITE, ("coefficient", "the system's b")), ("sigma w (m/s)",)),
    "closed-chamber": (2, (*_SITE, _AREA, ("volume", "of the chamber: 30 L")), ("interval (min)",)),
    "dynamic-chamber": (3, _THROUGH, ()),
    "hybrid-chamber": (3, _THROUGH, ()),
}


def flux_blank(method: Method) -> Blank:
    naming, settings, own = _BLANKS[method]
    samples = [names[naming] for names in _SAMPLES.values()]
    ratios = [f"{sample} ratio (pg/g)" for sample in samples]
    waters = [f"{sample} water ratio (g/kg)" for sample in samples]
    return Blank(
        f"Fluxes, for `hivol mfc flux --method {method} --table`",
        settings,
        ["sample", *ratios, *(waters[1:] if method == "hybrid-chamber" else waters), *own],
        ["Any line above the table may be a column instead. Other columns are copied."],
    )
