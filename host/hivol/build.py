"""How a sampler's meter is built, and so which calibration lines can be right for it."""

import math
from dataclasses import dataclass
from typing import Self

from hivol.files import Json, fields_of
from hivol_shared.flow import PA_PER_INH2O
from hivol_shared.meter import FlowLine

_AIR_KG_M3 = 1.184  # dry, at 25 °C and 101.325 kPa
_COEFFICIENT = 0.93  # a venturi's discharge coefficient times its expansibility, to within 10 %
_MOST_RATIO = 2.0  # either way. The lines of other kinds of sampler are 5 times off, or more.
_LEAST_SHARE = 0.003  # of the sensor's range, below which the board counts no flow


@dataclass(frozen=True)
class Build:
    """The defaults are those of a TE-1000 PUF sampler with the 5 psi sensor."""

    range_pa: float = 34474
    beta: float = 0.3
    throat_mm: float = 6.34

    @classmethod
    def from_profile(cls, profile: Json) -> Self:
        return cls(profile["dp"]["range_pa"], **profile["venturi"])

    @classmethod
    def from_run(cls, stored: Json) -> Self:
        return cls(**fields_of(cls, stored.get("meter", {})))

    def flow_std_m3_min(self, dp_pa: float) -> float:
        """Q = C ε A √(2 Δp / ρ (1 − β⁴)), in standard air (ISO 5167-1).

        The TE-1000's manual has 0.284 m³/min at 70 inH2O:

        >>> round(Build().flow_std_m3_min(70 * 249.089), 2)
        0.3
        """
        area_m2 = math.pi / 4 * (self.throat_mm / 1000) ** 2
        return 60 * _COEFFICIENT * area_m2 * math.sqrt(2 * dp_pa / _AIR_KG_M3 / (1 - self.beta**4))

    def objection(self, line: FlowLine) -> str | None:
        """Why this line cannot be the meter's, or None if it can."""
        low, high = line.flow_min_m3_min, line.flow_max_m3_min
        low_pa, middle_pa, high_pa = (
            line.term(flow) ** 2 * PA_PER_INH2O for flow in (low, (low + high) / 2, high)
        )
        if low_pa > self.range_pa or high_pa < _LEAST_SHARE * self.range_pa:
            return (
                f"The line is for {low_pa / PA_PER_INH2O:.3g} to {high_pa / PA_PER_INH2O:.3g} "
                f"inH2O, which a Δp sensor of {self.range_pa / PA_PER_INH2O:.3g} inH2O cannot read."
            )
        passes = self.flow_std_m3_min(middle_pa)
        if not passes / _MOST_RATIO <= (low + high) / 2 <= passes * _MOST_RATIO:
            return (
                f"The line makes {(low + high) / 2:.3g} m³/min of {middle_pa / PA_PER_INH2O:.3g} "
                f"inH2O, and a venturi with a throat of {self.throat_mm:g} mm passes about "
                f"{passes:.2g} m³/min at that."
            )
        return None
