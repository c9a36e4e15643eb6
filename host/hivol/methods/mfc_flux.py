"""A surface flux measured through a thermal mass-flow controller, corrected after Lee (2000)."""

import dataclasses
from dataclasses import dataclass
from typing import Literal, get_args

from hivol.errors import InputError
from hivol.methods import plausibility
from hivol.methods.mfc import Moisture, check_ratio, check_water_ratio, needed, trapped_ratio
from hivol_shared import humidity, mfc
from hivol_shared.flow import ZERO_CELSIUS_K

Method = Literal[
    "gradient", "eddy-accumulation", "closed-chamber", "dynamic-chamber", "hybrid-chamber"
]
METHODS: tuple[Method, ...] = get_args(Method)
FLOW_THROUGH = ("dynamic-chamber", "hybrid-chamber")
MAX_EVAPORATION_KG_M2_S = 2e-3  # about five times what full sunlight can drive


@dataclass(frozen=True)
class Sample:
    """One of the two samples of a flux: an apparent ratio in kg/kg, or the mass on its trap."""

    ratio: float | None = None
    mass_kg: float | None = None
    moisture: Moisture | None = None


@dataclass(frozen=True)
class Measurements:
    """Two samples and what the method needs besides.

    `first` and `second` are the lower and the upper; the downdraughts' and the updraughts'; the
    earlier and the later; or the inlet's and the outlet's. An upward flux is positive.
    """

    first: Sample
    second: Sample
    trap_flow_m3_min: float | None = None  # for samples given as masses
    trap_time_s: float | None = None
    temperature_k: float | None = None  # for the air's density, except in a flow-through chamber
    pressure_pa: float | None = None
    elevation_m: float | None = None
    diffusivity_m2_s: float | None = None  # gradient
    separation_m: float | None = None
    sigma_w_m_s: float | None = None  # eddy accumulation
    coefficient: float | None = None
    volume_m3: float | None = None  # closed chamber
    interval_s: float | None = None
    area_m2: float | None = None  # any chamber
    flow_m3_min: float | None = None  # flow-through chamber: all that leaves by its outlet
    evaporation_kg_m2_s: float | None = None  # if measured, in place of the samples' difference
    reference_k: float = ZERO_CELSIUS_K  # the controllers' own standard


@dataclass(frozen=True)
class Flux:
    flux_kg_m2_s: float
    apparent_flux_kg_m2_s: float
    apparent_ratio: float | None
    evaporation_kg_m2_s: float | None
    water_ratio: float | None
    warnings: list[str]


def correct_flux(
    method: Method,
    apparent_flux_kg_m2_s: float,
    apparent_ratio: float | None = None,
    evaporation_kg_m2_s: float | None = None,
    water_ratio: float | None = None,
    *,
    dried: bool = False,
) -> Flux:
    """The true flux from an apparent one. A method needs only what its equation holds.

    A dynamic chamber's ratio is the inlet's; a hybrid chamber's water ratio is the outlet's.
    """
    if method not in METHODS:
        raise InputError(f"{method!r} is not a method. Choose from {', '.join(METHODS)}.")
    apparent, purpose = apparent_flux_kg_m2_s, f"The {method} method"
    if dried:
        return Flux(apparent, apparent, apparent_ratio, None, 0.0, [])
    warnings = [] if water_ratio is None else check_water_ratio(water_ratio)
    if method == "hybrid-chamber":
        flux = mfc.hybrid_chamber_flux(apparent, needed(water_ratio, "water ratio", purpose))
        return Flux(flux, apparent, None, None, water_ratio, warnings)
    ratio = check_ratio(needed(apparent_ratio, "apparent ratio", purpose))
    evaporation = needed(evaporation_kg_m2_s, "evaporation", purpose)
    if method == "dynamic-chamber":
        flux = mfc.dynamic_chamber_flux(apparent, ratio, evaporation)
    else:
        flux = mfc.true_flux(
            apparent, ratio, evaporation, needed(water_ratio, "water ratio", purpose)
        )
    return Flux(flux, apparent, ratio, evaporation, water_ratio, warnings + _doubts(evaporation))


def measure_flux(method: Method, taken: Measurements, *, dried: bool = False) -> Flux:
    """The true flux from raw measurements."""
    ratios = [_ratio(taken.first, "first", taken), _ratio(taken.second, "second", taken)]
    waters, warnings = _water_ratios(method, taken, dried)
    through = method in FLOW_THROUGH
    water_ratio = waters[1] if through else sum(waters) / 2
    transfer, doubts = _transfer(method, taken, water_ratio)
    evaporation = taken.evaporation_kg_m2_s
    if evaporation is None:
        evaporation = transfer * (waters[1] - waters[0])
        if through:  # the controller overstates the dry air that leaves (L20)
            evaporation = mfc.hybrid_chamber_flux(evaporation, water_ratio)
    ratio = ratios[0] if through else sum(ratios) / 2
    apparent = transfer * (ratios[1] - ratios[0])
    flux = correct_flux(method, apparent, ratio, evaporation, water_ratio, dried=dried)
    return dataclasses.replace(
        flux, warnings=list(dict.fromkeys(warnings + doubts + flux.warnings))
    )


def _ratio(sample: Sample, which: str, taken: Measurements) -> float:
    if sample.mass_kg is None:
        return check_ratio(needed(sample.ratio, f"{which} ratio", "A flux from two samples"))
    if sample.ratio is not None:
        raise InputError(f"The {which} sample has both a ratio and a mass. Give one of them.")
    flow = needed(taken.trap_flow_m3_min, "trap flow", "A trapped mass")
    seconds = needed(taken.trap_time_s, "trap time", "A trapped mass")
    return trapped_ratio(sample.mass_kg, flow, seconds, taken.reference_k)


def _water_ratios(
    method: Method, taken: Measurements, dried: bool
) -> tuple[list[float], list[str]]:
    """Both samples' water ratios. One serves for both where their difference is not needed."""
    first, second = taken.first.moisture, taken.second.moisture
    if dried and not (first or second):
        return [0.0, 0.0], []
    if method == "hybrid-chamber":
        first = second
    elif dried or taken.evaporation_kg_m2_s is not None:
        first, second = first or second, second or first
    if not (first and second):
        needed(None, f"{'first' if second else 'second'} water ratio", f"The {method} method")
    resolved = [moisture.resolve() for moisture in (first, second) if moisture]
    return [ratio for ratio, _ in resolved], [text for _, texts in resolved for text in texts]


def _transfer(method: Method, taken: Measurements, water_ratio: float) -> tuple[float, list[str]]:
    """The kg of dry air per m² and second by which a difference of ratios is a flux."""

    def given(value: float | None, name: str) -> float:
        if (number := needed(value, name, f"The {method} method")) <= 0:
            raise InputError(f"The {name} is not above zero. Check the value and its sign.")
        return number

    if method in FLOW_THROUGH:
        flow, area = given(taken.flow_m3_min, "flow"), given(taken.area_m2, "area")
        return mfc.dynamic_transfer(flow, area, taken.reference_k), []
    air = given(taken.temperature_k, "temperature"), given(taken.pressure_pa, "pressure")
    warnings = plausibility.conditions(*air, taken.elevation_m)
    density = humidity.dry_air_density(*air, water_ratio)
    if method == "gradient":
        diffusivity = given(taken.diffusivity_m2_s, "diffusivity")
        separation = given(taken.separation_m, "separation")
        return mfc.gradient_transfer(density, diffusivity, separation), warnings
    if method == "eddy-accumulation":
        eddies = given(taken.coefficient, "coefficient"), given(taken.sigma_w_m_s, "sigma w")
        return mfc.eddy_accumulation_transfer(density, *eddies), warnings
    size = given(taken.volume_m3, "volume"), given(taken.area_m2, "area")
    return mfc.closed_transfer(density, *size, given(taken.interval_s, "interval")), warnings


def _doubts(evaporation_kg_m2_s: float) -> list[str]:
    if abs(evaporation_kg_m2_s) <= MAX_EVAPORATION_KG_M2_S:
        return []
    return [
        f"An evaporation of {evaporation_kg_m2_s:.3g} kg/m²/s is more than sunlight can drive. "
        "A bare number is in kg/m²/s: write its unit, as in 0.015g/m2/s."
    ]
