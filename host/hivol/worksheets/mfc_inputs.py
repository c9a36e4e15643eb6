"""The inputs of `hivol mfc`. Each is an option, a column, and a line above a table."""

from dataclasses import dataclass

from hivol.methods.mfc_flux import Method
from hivol.tables import Blank, Field
from hivol.worksheets.sheet import ELEVATION, HUMIDITY_NAMES, PRESSURE, TEMPERATURE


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
}
_SAMPLES = {
    "first": ("lower", "down", "start", "inlet"),
    "second": ("upper", "up", "end", "outlet"),
}


def _input(name: str, kind: str, help: str, key: str = "", *aliases: str) -> Input:
    return Input(Field(name, kind, aliases, _SI.get(kind)), help, key)


def _of_each_sample(name: str, kind: str, help: str) -> list[Input]:
    return [
        _input(f"{which} {name}", kind, help, "", *(f"{other} {name}" for other in others))
        for which, others in _SAMPLES.items()
    ]


VALUE = _input(
    "value",
    "scale",
    "An apparent mixing ratio or concentration, in any unit: 2.5ng/m3.",
    "",
    *("apparent value", "concentration", "mixing ratio"),
)
_AIR = (
    _input("water ratio", "ratio", "Water per dry air: 0.02 or 20g/kg."),
    _input("rh", "percent", "Or the relative humidity, in %.", "", "humidity", *HUMIDITY_NAMES),
    _input("dew point", "temperature", "Or the dew point: 18C."),
    Input(TEMPERATURE, "Of the air: 25C.", "temperature_k"),
    Input(PRESSURE, "At the site, not at sea level: 1003hPa.", "pressure_pa"),
    Input(ELEVATION, "Of the site, to check the pressure.", "elevation_m"),
    _input("controller reference", "temperature", "Its standard temperature.  [default: 0C]"),
)
CORRECT = (
    VALUE,
    _input("mass", "mass", "Or the mass on a trap: 150pg.", "", "trapped mass"),
    Input(Field("flow", "flow", ("trap flow",)), "The controller's reading: 1L/min."),
    Input(Field("duration", "duration", ("trap time",)), "Of the trapping: 1h."),
    *_AIR,
)
FLUX = (
    _input("apparent flux", "flux", "F, before correction: 1.5ng/m2/h."),
    _input("apparent ratio", "ratio", "S: 2.1pg/g. A dynamic chamber's is the inlet's."),
    _input("evaporation", "flux", "E: 0.015g/m2/s.", "evaporation_kg_m2_s"),
    *_AIR,
    *_of_each_sample("ratio", "ratio", "A sample's apparent mixing ratio."),
    *_of_each_sample("mass", "mass", "Or the mass on its trap."),
    *_of_each_sample("water ratio", "ratio", "A sample's water per dry air."),
    *_of_each_sample("rh", "percent", "Or its humidity at --temperature."),
    *_of_each_sample("dew point", "temperature", "Or its dew point."),
    _input("trap flow", "flow", "Through each trap, for masses.", "trap_flow_m3_min"),
    _input("trap time", "duration", "Of each trap, for masses.", "trap_time_s"),
    _input("diffusivity", "diffusivity", "Gradient: the eddy diffusivity K.", "diffusivity_m2_s"),
    _input("separation", "length", "Gradient: upper less lower height.", "separation_m"),
    _input("sigma w", "speed", "Eddy accumulation: the vertical wind's SD.", "sigma_w_m_s"),
    _input("coefficient", "number", "Eddy accumulation: the system's b.", "coefficient"),
    _input("volume", "volume", "Closed chamber: its volume.", "volume_m3", "chamber volume"),
    _input("interval", "duration", "Closed chamber: the time between samples.", "interval_s"),
    _input("area", "area", "Any chamber: the ground it covers.", "area_m2", "chamber area"),
    _input("flow", "flow", "Dynamic or hybrid chamber: the whole outlet flow.", "flow_m3_min"),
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
