"""Mole fractions and concentrations, turned into the mass ratios of Lee's equations and back."""

from dataclasses import dataclass

from hivol.errors import InputError
from hivol.methods.mfc_flux import Flux
from hivol_shared import humidity
from hivol_shared.atmosphere import DRY_AIR_J_KG_K
from hivol_shared.flow import STANDARD_PRESSURE_PA

GAS_CONSTANT_J_MOL_K = 8.314462618  # CODATA 2018
DRY_AIR_KG_MOL = GAS_CONSTANT_J_MOL_K / DRY_AIR_J_KG_K
_MOLAR_MASSES_KG_MOL = (0.002, 1.0)  # from hydrogen to far beyond any gas


@dataclass(frozen=True)
class MolarFlux:
    """The fluxes by mass are None unless the gas's molar mass is known."""

    flux_mol_m2_s: float
    apparent_flux_mol_m2_s: float
    flux_kg_m2_s: float | None
    apparent_flux_kg_m2_s: float | None
    evaporation_kg_m2_s: float | None
    water_ratio: float | None
    warnings: list[str]


def ratio_of_concentration(kg_m3: float, reference_k: float) -> float:
    """The concentration is per m³ as the controller counts them, at its standard temperature."""
    return kg_m3 / humidity.dry_air_density(reference_k, STANDARD_PRESSURE_PA)


def water_ratio_of_fraction(fraction: float) -> float:
    """From the moles of water in a mole of moist air, as an infrared analyser gives them."""
    if not 0 <= fraction < 1:
        raise InputError(f"Air cannot hold {fraction:g} mol/mol of water. Check the unit.")
    return humidity.water_ratio(fraction, 1.0)


def working_mass(molar_mass_kg_mol: float | None) -> float:
    """The equations are linear in the gas, so a flux in moles is the same for any molar mass."""
    if molar_mass_kg_mol is None:
        return DRY_AIR_KG_MOL
    low, high = _MOLAR_MASSES_KG_MOL
    if not low <= molar_mass_kg_mol <= high:
        raise InputError(
            f"A molar mass of {1000 * molar_mass_kg_mol:g} g/mol is not a gas's. "
            "Write it as 44.01g/mol."
        )
    return molar_mass_kg_mol


def in_moles(flux: Flux, molar_mass_kg_mol: float | None) -> MolarFlux:
    mass, is_known = working_mass(molar_mass_kg_mol), molar_mass_kg_mol is not None
    return MolarFlux(
        flux.flux_kg_m2_s / mass,
        flux.apparent_flux_kg_m2_s / mass,
        flux.flux_kg_m2_s if is_known else None,
        flux.apparent_flux_kg_m2_s if is_known else None,
        flux.evaporation_kg_m2_s,
        flux.water_ratio,
        flux.warnings,
    )
